// Package reference holds only tests: a second, literal implementation of every
// specification, every mapping and the event format, and the property tests that
// hold the checker to it.
//
// It keeps whole states as plain sets, lists every quorum and every ballot, and
// runs each slot on its own from the first line to the last. It is slow, so that
// it can be read beside the TLA+. It shares no code with the checker.
//
// The property tests are seeded. To search further:
//
//	go test ./traces/internal/reference -rapid.checks=5000 -rapid.seed=2
package reference
