package jsontext

import (
	"bytes"
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"testing"
	"unicode/utf8"
)

func TestOneSpellingForEachValue(t *testing.T) {
	groups := [][]string{
		{`1`, `1.0`, `10e-1`, `0.1E+1`}, {`"1"`, `"\u0031"`}, {`[1]`, `[ 1.00 ]`}, {`0`, `-0`, `0e9`, `-0.0`}, {`-1`, `-1e0`},
		{`9007199254740993`}, {`9007199254740992`, `9007199254740992.0`}, {`0.001`, `1e-3`}, {`1e-9`, `0.000000001`},
		{`1e30`, `1000000000000000000000000000000`}, {`12.5`, `125e-1`},
		{`"é😀/\n"`, `"\u00E9\ud83d\ude00\/\u000a"`}, {`"\ud800"`, `"\uD800"`}, {`"\ud801"`}, {`"�"`, `"\ufffd"`},
		{`{"a":1,"b":{"c":[],"d":{}}}`, `{ "b": {"d": { }, "c": [ ]}, "\u0061": 1 }`, `{"a":0,"b":{"c":[],"d":{}},"a":1}`},
		{`[1,2]`}, {`[2,1]`}, {`["[","{"]`, `[ "[" , "{" ]`}, {`true`}, {`[null]`},
	}
	var speller Speller
	for _, group := range groups {
		for _, spelling := range group {
			if got := speller.Canonical(spelling); got != group[0] {
				t.Errorf("%s is spelt %s, want %s", spelling, got, group[0])
			}
		}
	}
}

func TestIntegers(t *testing.T) {
	for raw, want := range map[string]uint64{`3`: 3, `"3"`: 3, `3.0`: 3, `"3.0"`: 3, `3e2`: 300, `18446744073709551615`: 1<<64 - 1, `-0`: 0} {
		if got, ok := Uint(raw); !ok || got != want {
			t.Errorf("%s: got %d, %t", raw, got, ok)
		}
	}
	for _, raw := range []string{`3.5`, `-3`, `18446744073709551616`, `1e20`, `1e99999999999999999999`, `"x"`, `""`, `"3 4"`, `true`, `[3]`, `1e-30`} {
		if got, ok := Uint(raw); ok {
			t.Errorf("%s is read as %d", raw, got)
		}
	}
}

func TestEveryPrefixIsCut(t *testing.T) {
	const whole = `{"a": [1.5e+3, -0, true, null], "b\u00e9": {"c": "\\\""}}`
	for size := range len(whole) {
		if _, status := new(Scanner).Scan(whole[:size], 0); status != Cut {
			t.Errorf("%s: status %d", whole[:size], status)
		}
	}
	if _, status := new(Scanner).Scan(strings.Repeat("[", MaxDepth+1), 0); status != TooDeep {
		t.Errorf("deep nesting has status %d", status)
	}
}

func FuzzAgreesWithEncodingJSON(f *testing.F) {
	for _, seed := range []string{`{"b":[1,2.50,"\u00e9"],"a":{"x":null}}`, `[01]`, `{"a":1,}`, `"\ud83d\ude00\ud83d"`, `-`, `1e`, "\"\t\"", `{"a" 1}`, `[1 2]`, "\"\xed\xab\xa9\xed\xbf\x9a\\t\""} {
		f.Add([]byte(seed))
	}
	f.Fuzz(func(t *testing.T, data []byte) {
		data = bytes.Trim(data, " \t\r\n")
		if len(data) > MaxDepth {
			return
		}
		if got, want := IsValid(string(data)), json.Valid(data); got != want {
			t.Fatalf("valid: got %t, want %t", got, want)
		} else if !got {
			return
		}
		canonical := new(Speller).Canonical(string(data))
		if again := new(Speller).Canonical(canonical); again != canonical || !json.Valid([]byte(canonical)) {
			t.Fatalf("%s is respelt %s", canonical, again)
		}
		// encoding/json folds what is not Unicode into one character.
		var before, after any
		if json.Unmarshal(data, &before) != nil || !utf8.Valid(data) || strings.Contains(canonical, `\ud`) {
			return
		}
		if err := json.Unmarshal([]byte(canonical), &after); err != nil || !reflect.DeepEqual(before, after) {
			t.Fatalf("%s became %s (%v)", data, canonical, err)
		}
	})
}

func TestMembersOfAnInnerObject(t *testing.T) {
	const inner = `{"a":{"b":1}, "a":[{"c":2}],"d":{}}`
	want := []Member{{"a", `{"b":1}`}, {"a", `[{"c":2}]`}, {"d", "{}"}}
	// With enough entries before it, the scanner stops noting them in the middle of the object.
	for before := range mostNested + 2 {
		for _, keep := range []bool{false, true} {
			s := Scanner{KeepNested: keep}
			s.Scan(`{"list":[`+strings.Repeat(`{"k":0},`, before)+`0],"inner":`+inner+"}", 0)
			if got := s.MembersOf(s.Members[1].Raw, nil); !slices.Equal(got, want) {
				t.Fatalf("after %d entries, with KeepNested %v: got %v", before, keep, got)
			}
		}
	}
}

// The space after each value makes the shortcut give up on a member that it has scanned.
func TestAMemberThatIsScannedAgainCountsOnce(t *testing.T) {
	s := Scanner{KeepNested: true}
	_, status := s.Scan("{\"a\":{\"b\":\n1} ,\"c\":[\n] }", 0)
	if inner := s.MembersOf(s.Members[0].Raw, nil); status != Valid || s.Newlines != 2 || len(s.Members) != 2 || len(inner) != 1 {
		t.Errorf("got status %d, %d newlines, members %v and inner members %v", status, s.Newlines, s.Members, inner)
	}
}
