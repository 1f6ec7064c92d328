package reference

import (
	"maps"
	"slices"
)

// A set is a slice without repeats, and a function is a map. Neither is ever
// changed in place, so a state can be kept while the next is built from it.

func exists[T any](set []T, holds func(T) bool) bool { return slices.ContainsFunc(set, holds) }

func forAll[T any](set []T, holds func(T) bool) bool {
	return !exists(set, func(x T) bool { return !holds(x) })
}

func where[S ~[]T, T any](set S, holds func(T) bool) S {
	var subset S
	for _, x := range set {
		if holds(x) {
			subset = append(subset, x)
		}
	}
	return subset
}

func with[T comparable](set []T, x T) []T {
	if slices.Contains(set, x) {
		return set
	}
	return append(slices.Clip(set), x)
}

func image[T any, U comparable](set []T, f func(T) U) []U {
	var result []U
	for _, x := range set {
		result = with(result, f(x))
	}
	return result
}

func minus[T comparable](set, other []T) []T {
	return where(set, func(x T) bool { return !slices.Contains(other, x) })
}

func union[T comparable](a, b []T) []T { return slices.Concat(a, minus(b, a)) }

func subset[T comparable](set, of []T) bool { return len(minus(set, of)) == 0 }

func sameSet[T comparable](a, b []T) bool { return subset(a, b) && subset(b, a) }

// powerSet is SUBSET set.
func powerSet[T any](set []T) [][]T {
	all := [][]T{nil}
	for _, x := range set {
		for _, smaller := range all {
			all = append(all, append(slices.Clip(smaller), x))
		}
	}
	return all
}

// span is from..to.
func span(from, to ballot) []ballot {
	var all []ballot
	for b := from; b <= to; b++ {
		all = append(all, b)
	}
	return all
}

// constant is [k \in domain |-> v].
func constant[V any](domain []string, v V) map[string]V {
	f := map[string]V{}
	for _, k := range domain {
		f[k] = v
	}
	return f
}

// except is [f EXCEPT ![k] = v].
func except[K comparable, V any](f map[K]V, k K, v V) map[K]V {
	g := make(map[K]V, len(f)+1)
	maps.Copy(g, f)
	g[k] = v
	return g
}

func implies(p, q bool) bool { return !p || q }
