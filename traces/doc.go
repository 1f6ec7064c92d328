// Package traces checks the trace or log of a consensus implementation against
// a built-in chain of specifications, and returns the report as a value.
package traces
