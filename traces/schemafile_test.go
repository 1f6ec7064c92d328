package traces_test

import (
	"bytes"
	"flag"
	"fmt"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"
	"text/template"

	"github.com/paxtrace/paxtrace/mapping"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

var updateSchema = flag.Bool("update-schema", false, "write the schemas in docs anew")

// The published schema is made from the protocols' tables of messages.
func TestSchemaIsUpToDate(t *testing.T) {
	catalog := setup.Catalog(mapping.Protocols()).BySlot()
	var types []string
	for _, m := range catalog.Messages() {
		if !slices.Contains(types, m.Type) {
			types = append(types, m.Type)
		}
	}
	schemaIsUpToDate(t, "trace", catalog, template.FuncMap{
		"types": func() []string { return types }, "ruleNames": func() []string { return slices.Sorted(slices.Values(setup.Catalog(mapping.Protocols()).RuleNames())) },
		"quoted": quotedList, "inAnyCase": inAnyCase,
		"definition": func(name string) string { return definition(catalog, name) },
	})
}

func schemaIsUpToDate[Data any](t *testing.T, name string, data Data, functions template.FuncMap) {
	page := template.Must(template.New(name + ".schema.tmpl").Funcs(functions).ParseFiles("testdata/" + name + ".schema.tmpl"))
	var want bytes.Buffer
	if err := page.Execute(&want, data); err != nil {
		t.Fatal(err)
	}
	path := "../docs/" + name + ".schema.json"
	if *updateSchema {
		save(t, ".", path, want.String())
	}
	if got, err := os.ReadFile(path); err != nil || !bytes.Equal(got, want.Bytes()) {
		t.Errorf("%s is out of date (%v): run go test ./traces -run SchemaIsUpToDate -update-schema", path, err)
	}
}

func quotedList(words []string) string { return `"` + strings.Join(words, `", "`) + `"` }

func inAnyCase(words []string) string {
	return regexp.MustCompile(`[a-z]`).ReplaceAllStringFunc(strings.Join(words, "|"), func(c string) string { return "[" + c + strings.ToUpper(c) + "]" })
}

// definition gives the schema of a type of event. It asks for all that any protocol asks for.
func definition(catalog setup.Catalog, name string) string {
	var message protocol.Message
	for _, m := range catalog.Messages() {
		if m.Type == name {
			message.FromSlot, message.Kind, message.Votes = m.FromSlot, m.Kind, withFields(message.Votes, m.Votes)
			message.Fields, message.Report = withFields(message.Fields, m.Fields), withFields(message.Report, m.Report)
		}
	}
	if message.Kind == vocab.Reconfigure {
		return `{"$ref": "#/$defs/settings", "required": ["fromSlot", "acceptors"], ` +
			`"properties": {"fromSlot": {"$ref": "#/$defs/natural"}, "acceptors": {"$ref": "#/$defs/names"}, "slot": {"type": "null"}}}`
	}
	parts := []string{`"$ref": "#/$defs/inOneSlot"`}
	if message.FromSlot {
		parts[0] = `"$ref": "#/$defs/inSlots"`
	}
	var required []string
	for _, f := range message.Fields {
		if !f.Optional {
			required = append(required, f.Name)
		}
	}
	if required != nil {
		parts = append(parts, `"required": [`+quotedList(required)+`]`)
	}
	parts = append(parts, properties(message.Fields))
	if message.Report != nil {
		parts = append(parts, reportDefinition(message.Report)...)
	}
	if message.Votes != nil {
		parts = append(parts, votesDefinition(message)...)
	}
	return "{\n      " + strings.Join(parts, ",\n      ") + "\n    }"
}

// withFields adds the fields that are read, and are not there yet.
func withFields(fields, more []protocol.Field) []protocol.Field {
	for _, f := range more {
		if f.Holds != protocol.Unused && !slices.ContainsFunc(fields, func(known protocol.Field) bool { return known.Name == f.Name }) {
			fields = append(fields, f)
		}
	}
	return fields
}

func properties(fields []protocol.Field) string {
	var each []string
	for _, f := range fields {
		form := map[protocol.Part]string{
			protocol.Sender: "name", protocol.Ballot: "ballot", protocol.LastBallot: "ballot", protocol.NewMaxBal: "ballot", protocol.Round: "natural",
			protocol.Value: "value", protocol.Flag: "boolean", protocol.Votes: "votes", protocol.Acceptors: "names",
		}[f.Holds]
		switch {
		case f.MayBeNone && form == "ballot":
			form = "ballotOrNone"
		case f.MayBeNone || form == "":
			continue
		}
		each = append(each, fmt.Sprintf(`%q: {"$ref": "#/$defs/%s"}`, f.Name, form))
	}
	return `"properties": {` + strings.Join(each, ", ") + `}`
}

const hasFromSlot = `"if": {"required": ["fromSlot"], "properties": {"fromSlot": {"$ref": "#/$defs/value"}}}`

// lastVote describes a ballot and a value, which is read only if there is such a ballot.
func lastVote(fields []protocol.Field) string {
	return fmt.Sprintf(`{%s, "if": {"required": [%[2]q], "properties": {%[2]q: {"$ref": "#/$defs/ballot", "not": {"const": 0}}}}, `+
		`"then": {"properties": {%q: {"$ref": "#/$defs/value"}}}}`, properties(fields), fields[0].Name, fields[1].Name)
}

func votesBySlot(fields []protocol.Field, required ...string) string {
	return fmt.Sprintf(`"votes": {"type": ["array", "null"], "items": {"type": "object", "required": [%s], `+
		`"properties": {"slot": {"$ref": "#/$defs/natural"}}, "allOf": [%s]}}`, quotedList(required), lastVote(fields))
}

// reportDefinition has a promise's report in the event itself or, with fromSlot, in each of its votes.
func reportDefinition(fields []protocol.Field) []string {
	return []string{
		hasFromSlot,
		fmt.Sprintf(`"then": {"properties": {%q: false, %s}}`, fields[0].Name, votesBySlot(fields, "slot")),
		fmt.Sprintf(`"else": {"properties": {"votes": {"type": "null"}}, "dependentSchemas": {%q: %s}}`, fields[0].Name, lastVote(fields)),
	}
}

// votesDefinition is for another message, which with fromSlot has no last vote but in its votes.
func votesDefinition(m protocol.Message) []string {
	each := []string{votesBySlot(m.Votes, "slot", m.Votes[0].Name)}
	for _, f := range m.Fields {
		if none, ok := map[protocol.Part]string{protocol.LastBallot: "-1, null", protocol.Value: "null"}[f.Holds]; ok {
			each = append(each, fmt.Sprintf(`%q: {"enum": [%s]}`, f.Name, none))
		}
	}
	return []string{hasFromSlot, `"then": {"properties": {` + strings.Join(each, ", ") + `}}`}
}
