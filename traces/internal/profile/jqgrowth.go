package profile

import (
	"encoding/json"
	"math/big"
	"reflect"
	"slices"

	"github.com/itchyny/gojq"
)

// A loop that doubles a value fills the memory long before it runs out of
// steps, and one step can repeat a string or pad an array without limit. So
// programs are rewritten to check those places. The checks panic, and
// Mapper.run recovers: an error value could be swallowed by jq's try.

// prelude holds the definitions that the rewritten programs call.
const prelude = `
def _times(left; right): right as $right | left | _factor($right) * $right;
def _multiply(paths; right): right as $right | paths |= _times(.; $right);
.`

// loopingFunctions feed what an argument gives back into it.
var loopingFunctions = []string{"while", "until", "recurse", "walk"}

// boundGrowth adds the checks that one node of a syntax tree needs.
func boundGrowth(part any) {
	switch part := part.(type) {
	case *gojq.Reduce:
		part.Update = checkSize(part.Update)
	case *gojq.Foreach:
		part.Update = checkSize(part.Update)
	case *gojq.Func:
		if slices.Contains(loopingFunctions, part.Name) {
			checkArguments(part)
		} else if part.Name == "setpath" && len(part.Args) == 2 {
			part.Args[0] = pipe(part.Args[0], call("_settable"))
		}
	case *gojq.FuncDef:
		boundRecursion(part)
	case *gojq.Query:
		boundOperator(part)
	}
}

func boundRecursion(definition *gojq.FuncDef) {
	recursive := false
	walk(reflect.ValueOf(definition.Body), func(part any) {
		if use, ok := part.(*gojq.Func); ok && use.Name == definition.Name {
			checkArguments(use)
			recursive = true
		}
	})
	if recursive {
		definition.Body = pipe(call("_bounded"), definition.Body)
	}
}

func boundOperator(q *gojq.Query) {
	switch q.Op {
	case gojq.OpMul:
		replaceOperator(q, "_times")
	case gojq.OpUpdateMul:
		replaceOperator(q, "_multiply")
	case gojq.OpAssign, gojq.OpModify, gojq.OpUpdateAlt, gojq.OpUpdateAdd, gojq.OpUpdateSub, gojq.OpUpdateDiv, gojq.OpUpdateMod:
		q.Left = call("getpath", pipe(call("path", q.Left), call("_settable")))
	}
}

func replaceOperator(q *gojq.Query, function string) {
	q.Term = call(function, q.Left, q.Right).Term
	q.Left, q.Op, q.Right = nil, 0, nil
}

func checkArguments(use *gojq.Func) {
	for i, argument := range use.Args {
		use.Args[i] = checkSize(argument)
	}
}

func checkSize(q *gojq.Query) *gojq.Query { return pipe(q, call("_bounded")) }

func pipe(left, right *gojq.Query) *gojq.Query {
	return &gojq.Query{Left: left, Op: gojq.OpPipe, Right: right}
}

func call(name string, arguments ...*gojq.Query) *gojq.Query {
	return &gojq.Query{Term: &gojq.Term{Type: gojq.TermTypeFunc, Func: &gojq.Func{Name: name, Args: arguments}}}
}

// bounded passes on a value of a sane size.
func bounded(v any, _ []any) any {
	spend(v, maxBytes, 0)
	return v
}

// spend takes a value's size from the bytes left. Shared parts count each
// time, as they would when printed or compared.
func spend(v any, left, depth int) int {
	const valueBytes = 16
	if depth > maxDepth {
		panic(errTooDeep)
	}
	switch v := v.(type) {
	case string:
		left -= len(v)
	case json.Number:
		left -= len(v)
	case *big.Int:
		if v.BitLen() > maxIntBits {
			panic(errTooLarge)
		}
	case []any:
		for _, element := range v {
			left = spend(element, left, depth+1)
		}
	case map[string]any:
		for key, member := range v {
			left = spend(member, left-len(key), depth+1)
		}
	}
	if left -= valueBytes; left < 0 {
		panic(errTooLarge)
	}
	return left
}

// factor passes on one side of a product, unless that would repeat a string too often.
func factor(v any, other []any) any {
	for _, sides := range [][2]any{{v, other[0]}, {other[0], v}} {
		if text, ok := sides[0].(string); ok && isAbove(sides[1], maxBytes/max(len(text), 1)) {
			panic(errTooLarge)
		}
	}
	return v
}

// settable passes on a path, unless setting it would pad an array too far.
func settable(path any, _ []any) any {
	steps, _ := path.([]any)
	if slices.ContainsFunc(steps, func(step any) bool { return isAbove(step, maxIndex) }) {
		panic(errFarIndex)
	}
	return path
}

func isAbove(v any, limit int) bool { return gojq.TypeOf(v) == "number" && gojq.Compare(v, limit) > 0 }
