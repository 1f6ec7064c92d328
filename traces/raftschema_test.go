package traces_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"
	"text/template"

	"github.com/paxtrace/paxtrace/concrete/raft"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces"
	"github.com/paxtrace/paxtrace/traces/internal/rules"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Raft has a schema of its own, since its words may be those of a Paxos log's own events.
func TestRaftSchemaIsUpToDate(t *testing.T) {
	p := raft.Protocol()
	schemaIsUpToDate(t, "raft", p, template.FuncMap{
		"ruleNames": func() []string { return slices.Sorted(slices.Values(rules.Names(p.Rules()))) },
		"quoted":    quotedList, "definition": raftDefinition,
	})
}

func raftDefinition(m protocol.Message) string {
	forms := map[protocol.Part]string{
		protocol.Sender: "name", protocol.Node: "name", protocol.Nodes: "names", protocol.Round: "natural", protocol.Number: "natural",
		protocol.Value: "value", protocol.Flag: "boolean", protocol.Entries: "entries",
	}
	var required, each, oneOf []string
	for _, f := range m.Fields {
		form := fmt.Sprintf(`{"$ref": "#/$defs/%s"}`, forms[f.Holds])
		if f.Optional {
			oneOf = append(oneOf, fmt.Sprintf(`{"required": [%q]}`, f.Name))
			form = `{"anyOf": [` + form + `, {"type": "null"}]}`
		} else {
			required = append(required, f.Name)
		}
		each = append(each, fmt.Sprintf("\n        %q: %s", f.Name, form))
	}
	text := fmt.Sprintf("{\n      \"required\": [%s],\n      \"properties\": {%s\n      }", quotedList(required), strings.Join(each, ","))
	if len(required) == 1 {
		text += ",\n      \"anyOf\": [" + strings.Join(oneOf, ", ") + "]"
	}
	return text + "\n    }"
}

func TestMalformedRaftEventsAreRefusedByReaderAndSchema(t *testing.T) {
	validate := schemaValidator(t, "raft")
	for line, want := range map[string]string{
		`{"type":"campaign","node":"A","term":1,"lastIndex":0}`:                       `"lastTerm" is missing`,
		`{"type":"campaign","term":1,"lastIndex":0,"lastTerm":0}`:                     `"node" is missing`,
		`{"type":"campaign","node":"A","term":-1,"lastIndex":0,"lastTerm":0}`:         `"term" is -1: use an integer from 0`,
		`{"type":"vote","node":"A","term":1,"for":null}`:                              `"for" may not be null`,
		`{"type":"vote","node":"A","term":1,"for":{}}`:                                `use a string or an integer`,
		`{"type":"ack","node":"A","term":1,"index":1.5}`:                              `"index" is 1.5`,
		`{"type":"ack","node":"A","term":1,"index":9223372036854775808}`:              `to 2^63-1`,
		`{"type":"lead","node":"A","term":1,"voters":"A"}`:                            `give a list`,
		`{"type":"lead","node":"A","term":1,"voters":["A","A"]}`:                      `lists "A" twice`,
		`{"type":"append","node":"A","term":1,"entries":["x"]}`:                       `give a count, or a list of objects`,
		`{"type":"append","node":"A","term":1,"entries":[{}, 2]}`:                     `give a count, or a list of objects`,
		`{"type":"append","node":"A","term":1,"entries":{"term":1}}`:                  `give a count, or a list of objects`,
		`{"type":"append","node":"A","term":1,"entries":true}`:                        `give a count, or a list of objects`,
		`{"type":"append","node":"A","term":1,"entries":[{"term":"x"}]}`:              `"term" is "x"`,
		`{"type":"append","node":"A","term":1,"entries":-2}`:                          `"entries" is -2`,
		`{"type":"commit","node":"A"}`:                                                `"index" is missing`,
		`{"type":"state","node":"A"}`:                                                 `this state has no variable`,
		`{"paxtrace":1,"spec":"raft","acceptors":["A"],"initialLog":{"index":1}}`:     `give the last entry`,
		`{"paxtrace":1,"spec":"raft","acceptors":["A"],"parallelWrites":"sometimes"}`: `give true or false`,
		`{"paxtrace":1,"spec":"raft","acceptors":["A","B","C"],"quorums":3}`:          `are majorities`,
	} {
		got := checkText(t, "\n"+line+"\n"+`{"type":"ping"}`, traces.Options{Spec: "raft", Acceptors: []string{"A", "B", "C"}})
		if validate(line) == nil || got.Verdict != report.Error || got.Error.Line != 2 || !strings.Contains(got.Error.Message, want) {
			t.Errorf("%s: the schema says %v, and the reader %s, which lacks %q", line, validate(line), outcome(got), want)
		}
	}
}
