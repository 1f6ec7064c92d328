package states

import (
	"cmp"
	"iter"
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
)

// This file reads TLA+ values both as ITF writes them and as TLC does.

// tagged returns the key and value of an object such as {"#set": [...]}. One with
// a second key is no such object.
func tagged(value gjson.Result) (tag string, inner gjson.Result) {
	if value.IsObject() && mayBeTagged(value.Raw) {
		for key, member := range value.All() {
			if inner.Exists() {
				return "", inner
			}
			tag, inner = key.Str, member
		}
	}
	return tag, inner
}

func mayBeTagged(object string) bool {
	return strings.HasPrefix(object[strings.IndexByte(object, '"')+1:], "#")
}

// elements returns those of a set, a tuple or a list.
func elements(value gjson.Result) ([]gjson.Result, bool) {
	if tag, inner := tagged(value); tag == "#set" || tag == "#tup" {
		value = inner
	}
	return value.Array(), value.IsArray()
}

// isFunction reports whether pairs can read the value.
func isFunction(value gjson.Result) bool {
	tag, inner := tagged(value)
	isNoPair := func(pair gjson.Result) bool { return !pair.IsArray() || pair.Get("#").Int() != 2 }
	return tag == "#map" && inner.IsArray() && !slices.ContainsFunc(inner.Array(), isNoPair) || tag == "" && (value.IsObject() || value.IsArray())
}

// pairs yields the plain JSON of each key of a function, with its value. TLC
// writes a function on 1..n as a list.
func pairs(function gjson.Result) iter.Seq2[string, gjson.Result] {
	return func(yield func(string, gjson.Result) bool) {
		if tag, list := tagged(function); tag == "#map" {
			list.ForEach(func(_, pair gjson.Result) bool { return yield(plain(pair.Get("0")), pair.Get("1")) })
		} else if function.IsArray() {
			function.ForEach(func(index, value gjson.Result) bool { return yield(strconv.Itoa(int(index.Num)+1), value) })
		} else {
			function.ForEach(func(key, value gjson.Result) bool { return yield(key.Raw, value) })
		}
	}
}

// variant returns the tag and payload of {"tag": ..., "value": ...}.
func variant(value gjson.Result) (string, gjson.Result, bool) {
	if !value.IsObject() {
		return "", value, false
	}
	tag, payload := value.Get("tag"), value.Get("value")
	return tag.Str, payload, tag.Type == gjson.String && payload.Exists() && len(value.Map()) == 2
}

// unwrapped takes a value out of an option: Some(x) is x, and None is null.
func unwrapped(value gjson.Result) gjson.Result {
	switch tag, payload, ok := variant(value); {
	case ok && tag == "Some":
		return payload
	case ok && tag == "None":
		return gjson.Parse("null")
	}
	return value
}

// plain returns a value as canonical JSON without ITF's tags, or null if it is missing.
// Sets and maps become sorted lists.
func plain(value gjson.Result) string {
	if _, ok := jsontext.Digits(value.Raw); ok {
		return value.Raw
	}
	value = unwrapped(value)
	tag, inner := tagged(value)
	if (tag == "#set" || tag == "#map" || tag == "#tup") && inner.IsArray() {
		value = inner
	}
	var parts []string
	switch {
	case tag == "#bigint" && jsontext.IsValidNumber(inner.Str):
		return new(jsontext.Speller).Canonical(inner.Str)
	case value.IsArray():
		for _, element := range value.Array() {
			parts = append(parts, plain(element))
		}
		if tag == "#set" || tag == "#map" {
			slices.Sort(parts)
		}
		return "[" + strings.Join(parts, ",") + "]"
	case value.IsObject():
		for key, field := range value.All() {
			parts = append(parts, key.Raw+":"+plain(field))
		}
		return new(jsontext.Speller).Canonical("{" + strings.Join(parts, ",") + "}")
	}
	return new(jsontext.Speller).Canonical(cmp.Or(value.Raw, "null"))
}
