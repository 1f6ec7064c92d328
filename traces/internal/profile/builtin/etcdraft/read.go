package etcdraft

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/suggest"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
)

// The keys that are read, in the order in which the library writes them.
var (
	eventKeys   = []string{"name", "nid", "state", "role", "log", "conf", "msg"}
	stateKeys   = []string{"term", "vote", "commit"}
	messageKeys = []string{"type", "term", "from", "to", "entries", "logTerm", "index", "commit", "reject"}
	roles       = []string{"StateFollower", "StateLeader", "StateCandidate", "StatePreCandidate"}
)

// reader reads the JSON of trace lines. It keeps the first error of a line.
type reader struct {
	scanner *jsontext.Scanner
	members []jsontext.Member // a buffer
	// validConf is the latest conf that was well formed. Nearly every line repeats it.
	validConf string
	err       error
}

func (r *reader) fail(format string, args ...any) {
	if r.err == nil {
		r.err = fmt.Errorf(format+": log each TracingEvent whole, as its own JSON", args...)
	}
}

// read fills in a line from the object that the scanner has read, and reports whether that is of the trace.
func (r *reader) read(scanner *jsontext.Scanner, l *line) (found bool, err error) {
	r.scanner, r.err = scanner, nil
	event, tagged, bare := "", false, false
	for _, member := range scanner.Members {
		switch member.Key {
		case "event":
			if event != "" && event != member.Raw && (isEvent(event) || isEvent(member.Raw)) {
				r.fail(`"event" is there twice`)
			}
			event = member.Raw
		case "tag":
			tagged = member.Raw == `"trace"`
		case "nid":
			bare = true
		case "ts":
			l.ts = member.Raw
		case "time":
			if l.ts == "" {
				l.ts = member.Raw
			}
		}
	}
	switch {
	case tagged && event != "", isEvent(event):
		r.event(event, l)
	case bare && isEvent(l.Text):
		r.event(l.Text, l)
	case tagged:
		r.fail(`the line has the tag "trace", but no "event"`)
	default:
		return false, r.err
	}
	return true, r.err
}

// isEvent tells a TracingEvent from the other objects that a logger may have.
func isEvent(raw string) bool {
	return strings.HasPrefix(raw, "{") && strings.Contains(raw, `"nid"`) && (strings.Contains(raw, `"role"`) || strings.Contains(raw, `"conf"`))
}

func (r *reader) event(raw string, l *line) {
	var v [7]string
	r.object("event", raw, eventKeys, v[:])
	l.name, l.node = name(r.word("name", v[0], names[:])), r.id("nid", v[1])
	l.leads, l.state.log = roles[r.word("role", v[3], roles)] == "StateLeader", r.number("log", v[4])

	var s [3]string
	r.object("state", v[2], stateKeys, s[:])
	l.state.term, l.state.vote, l.state.commit = r.number("state.term", s[0]), r.id("state.vote", s[1]), r.number("state.commit", s[2])

	if l.conf = v[5]; l.conf != r.validConf || l.conf == "" {
		if _, ok := readConf(l.conf); ok {
			r.validConf = strings.Clone(l.conf)
		} else {
			r.refuse("conf", l.conf, "two lists of ids")
		}
	}
	if carries[l.name] != nil {
		r.message(v[6], l)
	}
}

func (r *reader) message(raw string, l *line) {
	var v [9]string
	r.object("msg", raw, messageKeys, v[:])
	l.msg = message{
		kind: messageType(r.word("msg.type", v[0], messageTypes[:])), term: r.number("msg.term", v[1]), from: r.id("msg.from", v[2]), to: r.id("msg.to", v[3]),
		entries: r.number("msg.entries", v[4]), logTerm: r.number("msg.logTerm", v[5]), index: r.number("msg.index", v[6]), commit: r.number("msg.commit", v[7]),
	}
	if l.reject = v[8] == "true"; !l.reject && v[8] != "false" {
		var err error
		if l.reject, err = terms.ReadBool(v[8]); err != nil {
			r.refuse("msg.reject", v[8], "true or false")
		}
	}
	if !slices.Contains(carries[l.name], l.msg.kind) {
		r.fail("a %s carries no %s", names[l.name], messageTypes[l.msg.kind])
	}
}

// object finds the JSON of each key.
func (r *reader) object(what, raw string, keys, values []string) {
	if !strings.HasPrefix(raw, "{") {
		r.refuse(what, raw, "an object")
		return
	}
	r.members = r.scanner.MembersOf(raw, r.members)
	for i, member := range r.members {
		if i >= len(keys) || keys[i] != member.Key {
			if i = slices.Index(keys, jsontext.Unescape(member.Key)); i < 0 {
				continue
			}
		}
		if values[i] != "" && values[i] != member.Raw {
			r.fail("%q has the key %q twice", what, keys[i])
		}
		values[i] = member.Raw
	}
}

func (r *reader) refuse(what, raw, wanted string) {
	if raw == "" {
		r.fail("%q is missing", what)
	} else {
		r.fail("%q is %s, and not %s", what, jsontext.Excerpt(raw, 60), wanted)
	}
}

// word returns the place of a JSON string among some words.
func (r *reader) word(what, raw string, words []string) int {
	if !jsontext.IsString(raw) {
		r.refuse(what, raw, "a string")
		return 0
	}
	text := jsontext.Unquote(raw)
	i := slices.Index(words, text)
	if i < 0 && r.err == nil {
		r.err = fmt.Errorf("in %q, %s", what, suggest.Unknown("word", jsontext.Excerpt(text, 60), words))
	}
	return max(i, 0)
}

func (r *reader) number(what, raw string) uint64 {
	n, ok := jsontext.Uint(raw)
	if !ok || n > math.MaxInt64 {
		r.refuse(what, raw, "an integer from 0 to 2^63-1")
	}
	return n
}

func (r *reader) id(what, raw string) uint64 {
	id, ok := readID(raw)
	if !ok {
		r.refuse(what, raw, "a node's id in decimal")
	}
	return id
}

func readID(raw string) (uint64, bool) {
	if jsontext.IsString(raw) {
		if id, ok := jsontext.Digits(raw[1 : len(raw)-1]); ok {
			return id, true
		}
	}
	return jsontext.Uint(raw)
}

// readConf returns the voters and the old voters.
func readConf(raw string) (conf [2][]uint64, ok bool) {
	lists := gjson.Parse(raw).Array()
	if len(lists) != len(conf) {
		return conf, false
	}
	for i, list := range lists {
		if !list.IsArray() && list.Type != gjson.Null {
			return conf, false
		}
		for _, element := range list.Array() {
			id, ok := readID(element.Raw)
			if !ok {
				return conf, false
			}
			conf[i] = append(conf[i], id)
		}
	}
	return conf, true
}
