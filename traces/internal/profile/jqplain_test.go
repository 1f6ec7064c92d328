package profile

import (
	"errors"
	"fmt"
	"math/rand/v2"
	"strings"
	"testing"
)

func TestWhichProgramsArePlain(t *testing.T) {
	const record = `{"n":1,"s":"a\"b","m":{"b":{"slot":2,"the-val":{"y":1,"x":2}}}}`
	for program, want := range map[string]bool{
		`.m.b | {type: "2a", slot, bal: 1, val: ."the-val"}`:                   true,
		`{type: "1b", acc: .s, fromSlot: (.m | .b.slot), bal: .n, votes: []}`:  true,
		`{type: "1a", bal: [.n, .s]}, {"type": "decide", val: (.no.no // -1)}`: true,
		`{type: "1a", bal: (.n + 1)}`:                                          false,
		`{type: .s, bal: .n}`:                                                  false,
		`.m as $m | {type: "1a", bal: .n}`:                                     false,
		`.m[] | {type: "1a", bal: .slot}`:                                      false,
		`{type: "1a", bal: .no}`:                                               false,
	} {
		m := programMapper(t, program)
		_, _, _ = m.Map(nil, record)
		if _, got := m.copyEvents(m.profile.rules[0], nil); got != want {
			t.Errorf("%s: ran without gojq: %v, want %v", program, got, want)
		}
	}
}

func TestPlainProgramKeepsToTheSizeLimit(t *testing.T) {
	program := strings.Repeat(`{type: "decide", val}, `, 17) + `{type: "decide", val}`
	_, err := runProgram(t, program, `{"val":"`+strings.Repeat("x", maxBytes/16)+`"}`)
	if !errors.Is(err, errTooLarge) {
		t.Errorf("got %v, want %v", err, errTooLarge)
	}
}

// dice makes programs and lines, mostly usual and at times odd.
type dice struct{ *rand.Rand }

func (d dice) pick(choices ...string) string { return choices[d.IntN(len(choices))] }

func (d dice) mostly(usual string, odd ...string) string {
	if d.IntN(10) > 0 {
		return usual
	}
	return d.pick(odd...)
}

func (d dice) expression() string {
	path := d.mostly(d.pick(".a", ".b", ".o.a", ".o.o.b", `.o."a"`, "(.o | .b)", ".o"),
		".", ".no", ".a.b", ".no.a", ".a?", ".o[0]", `.o."0"`, `.o."#"`, `.o["a"]`, ".o[]", `."\("a")"`, "(.o as $o | .a)", "(def f: 1; .a)", "(.o | 1)")
	constant := d.mostly(d.pick("0", "-1", `"x"`, "true", "[]"),
		"null", "false", "1e3", "1.50", "-0", "1e999", "99999999999999999999", `"\u00e9\n"`, `"2026-01-02 03:04:05"`, `"\(.a)"`, "-.a", "$file", "{}", "[][0]")
	return d.pick(path, path, path, constant, "("+path+" // "+constant+")", "["+path+", "+constant+"]", "[.a, ("+path+" // 0)]")
}

func (d dice) event(shapes []string) string {
	shape := d.pick(shapes...) + d.mostly("", ", ts: X", ", node: X", ", a", ", val: X", ", type: X", ", unlogged: X", ", (.a): X", ", $file", ", remember: X")
	for strings.Contains(shape, "X") {
		shape = strings.Replace(shape, "X", d.expression(), 1)
	}
	return "{" + shape + "}"
}

func (d dice) profile() string {
	header, shapes := "", []string{
		`type: "1a", bal: X, ts: X`, `type: "2a", slot, bal: X, "val": X`, `type: "decide", val: X`, `type: "2b", bal: X, "slot"`,
		`type: "1b", acc: X, bal: 1, fromSlot: 0, votes: X`, `type: "1b", acc: "A", bal: X, unlogged: true`, `type: "1b", acc: "A", bal: 1, mbal: X, mval: X`,
	}
	if d.IntN(6) == 0 {
		header, shapes = "header: {spec: raft}\n", []string{`type: "append", node: X, term: 1, prevIndex: 0, prevTerm: 0, entries: X`}
	} else {
		header = d.pick("", "common: {acc: a, slot: b}\n", "common: {node: {from: o.b, optional: true}}\n") + d.mostly("", "memory: b\n")
	}
	program := d.pick("", "", ".o | ", ". | .o.o | ") + d.event(shapes) + d.mostly("", ", "+d.event(shapes), ", (.a | "+d.event(shapes)+")", " | .", ".a")
	test := d.pick("at: o", "when: {a: {exists: true}}", "when: {no: {exists: false}}", d.mostly("at: o.o", "at: o.0", "at: 'o|@this'"))
	later := d.mostly("", "  - {continues: first, jq: '{val: .a}'}\n")
	return fmt.Sprintf("version: 1\n%srules:\n  - name: first\n    %s\n    jq: |\n      %s\n%s", header, test, program, later)
}

func (d dice) value() string {
	depth := maxDepth - 3 + d.IntN(6)
	return d.mostly(d.pick("0", "7", `"A"`, `"é"`, "false", "-1", "[]"),
		"null", "true", "-0", "1.0", "1e3", "1e18", "9999999999999999999", "123456789012345678901", `""`, `"12"`, `"\u0041\/"`, `"\ud800"`, "\"\xed\xa0\x80\xff\"",
		`"2026/01/02 03:04:05"`, `[1, 2]`, `[{"a":1}]`, `[{"slot":1,"mbal":1,"val":2}]`, `{"b": 1, "a": null}`, `[{"a":1,"a":2}]`, `{"z":1,"\u007a":2}`,
		strings.Repeat("[", depth)+strings.Repeat("]", depth), "["+strings.Repeat(`{"a":1,"b":1},`, 150)+`{"a":1,"a":2}]`)
}

func (d dice) object(depth int) string {
	members := []string{`"a":` + d.value(), `"b": ` + d.value(), `"slot":` + d.value()}
	if depth < 2 {
		members = append(members, `"o":`+d.mostly(d.object(depth+1), d.value(), "["+d.object(depth+1)+"]"))
	}
	if d.IntN(8) == 0 {
		members[d.IntN(len(members))] = d.pick(`"a":`, `"\u0061":`, `"o":`, `"z":`) + d.value()
	}
	d.Shuffle(len(members), func(i, k int) { members[i], members[k] = members[k], members[i] })
	return "{" + strings.Join(members, ",") + "}"
}

func TestPlainProgramsAgreeWithGojq(t *testing.T) {
	d := dice{rand.New(rand.NewPCG(1, 2))}
	const profiles, lines = 300, 25
	copied := 0
	for range profiles {
		source := d.profile()
		fast, slow := mustParse(t, []byte(source)).NewMapper("log"), mustParse(t, []byte(source)).NewMapper("log")
		for _, r := range slow.profile.rules {
			r.plain = nil
		}
		for range lines {
			record := d.object(0)
			got, rule, err := fast.Map([]byte("before"), record)
			want, wantRule, wantErr := slow.Map([]byte("before"), record)
			if string(got) != string(want) || rule != wantRule || fmt.Sprint(err) != fmt.Sprint(wantErr) {
				t.Fatalf("%s%s\ngot  %s %v\nwant %s %v", source, record, got, err, want, wantErr)
			}
			if rule >= 0 {
				if _, ok := fast.copyEvents(fast.profile.rules[rule], nil); ok {
					copied++
				}
			}
		}
	}
	if copied < profiles*lines/10 {
		t.Errorf("only %d lines ran without gojq", copied)
	}
}
