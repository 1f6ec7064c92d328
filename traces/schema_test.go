package traces_test

import (
	"path/filepath"
	"strings"
	"testing"

	"github.com/rogpeppe/go-internal/txtar"
	"github.com/santhosh-tekuri/jsonschema/v6"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces"
)

func schemaValidator(t *testing.T, name string) func(line string) error {
	schema, err := jsonschema.NewCompiler().Compile("../docs/" + name + ".schema.json")
	if err != nil {
		t.Fatal(err)
	}
	return func(line string) error {
		value, err := jsonschema.UnmarshalJSON(strings.NewReader(line))
		if err != nil {
			return err
		}
		return schema.Validate(value)
	}
}

func TestSchemaAcceptsOurTraces(t *testing.T) {
	texts := []string{example(t, "legal.jsonl"), example(t, "last-reply-wins.jsonl"), example(t, "reconfigure.jsonl")}
	for _, spec := range specs {
		texts = append(texts, simulated(t, traces.Simulation{Spec: spec}))
	}
	abstract, _ := filepath.Glob("../abstract/*/testdata/*.txtar")
	concrete, _ := filepath.Glob("../concrete/*/testdata/*.txtar")
	for _, path := range append(abstract, concrete...) {
		archive, err := txtar.ParseFile(path)
		if err != nil {
			t.Fatal(err)
		}
		for _, file := range archive.Files {
			if text := string(file.Data); strings.HasPrefix(text, `{"paxtrace"`) {
				texts = append(texts, text)
			}
		}
	}
	if len(texts) < 50 {
		t.Fatalf("found only %d traces", len(texts))
	}
	validators := map[bool]func(string) error{false: schemaValidator(t, "trace"), true: schemaValidator(t, "raft")}
	for _, text := range texts {
		validate := validators[strings.Contains(text, `"spec":"raft"`)]
		for line := range strings.Lines(text) {
			if err := validate(line); err != nil {
				t.Errorf("%s%v", line, err)
			}
		}
	}
}

func TestSchemaRefusesWhatTheReaderDoes(t *testing.T) {
	validate := schemaValidator(t, "trace")
	for _, line := range []string{
		`{"bal":1}`, `{"type":"1a"}`, `{"type":"1a","bal":-1}`, `{"type":"1a","bal":[]}`, `{"type":"1a","bal":18446744073709551616}`,
		`{"type":"1a","bal":1,"slot":1,"fromSlot":1}`, `{"type":"2a","bal":1,"val":null}`, `{"type":"2a","bal":1,"val":1,"fromSlot":0}`,
		`{"type":"1b","acc":"A","bal":2,"mbal":1,"mval":null}`, `{"type":"1b","acc":"A","bal":2,"votes":[]}`, `{"type":"1b","acc":"A","bal":2,"fromSlot":0,"mbal":-1}`,
		`{"type":"1b","acc":"A","bal":2,"fromSlot":0,"votes":[{"mbal":-1}]}`, `{"type":"state","maxBal":1}`, `{"type":"reconfigure","fromSlot":1}`,
		`{"paxtrace":2}`, `{"paxtrace":1,"spec":"zab"}`, `{"paxtrace":1,"quorums":0}`,
	} {
		got := checkText(t, line+"\n"+`{"type":"1a","bal":1}`, traces.Options{Acceptors: []string{"A"}})
		if validate(line) == nil || got.Verdict != report.Error {
			t.Errorf("%s: the schema says %v, and the reader %s", line, validate(line), outcome(got))
		}
	}
}
