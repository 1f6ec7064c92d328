package shrink

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/check"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
	"github.com/paxtrace/paxtrace/traces/internal/slots"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// write takes the picks once more, so that each promise is written with its report.
func (s *shrinker) write(w io.Writer, picks []pick) error {
	store := s.newStore()
	for i, p := range picks {
		e := s.event(p)
		e.Line = i
		take(store, e)
	}
	var out bytes.Buffer
	header, listed := s.setup.Header, s.setup.Config.Members
	header.Learners, listed = setup.Names(s.setup.Config, s.setup.Learners.Minus(listed)), listed.Union(s.setup.Learners)
	header.Infer = slices.DeleteFunc(slices.Clone(header.Infer), func(name string) bool {
		return slices.ContainsFunc(s.setup.Protocol.Inferences, func(i protocol.Inference) bool { return i.Name == name && i.After != vocab.Unknown })
	})
	out.WriteString(header.String() + "\n")
	for e := range store.History(s.key) {
		if e.Cause != setup.Logged {
			continue
		}
		listed = s.listAcceptors(&out, e, listed)
		original := &s.history[picks[e.Line].index]
		out.WriteString(`{"type":"` + s.setup.Message(e.Kind).Type + `"` + s.fields(e))
		if !original.Unlogged && s.reports(e.Kind) && s.fields(e) != s.fields(original) {
			out.WriteString(`,"edited":true`)
		}
		if s.isLeadersOwn(original) {
			out.WriteString(`,"inferred":true`)
		}
		out.WriteByte('}')
		check.AddOrigin(&out, s.placeOf(original))
		out.WriteByte('\n')
	}
	_, err := w.Write(out.Bytes())
	return err
}

// fields spells an entry's fields but its type, each after a comma.
func (s *shrinker) fields(e *slots.Entry) string {
	for first, config := range s.store.Reconfigurations(s.key.Group).All() {
		if e.Kind == vocab.Reconfigure && config == e.More.Config {
			return s.reconfiguration(first, config)
		}
	}
	var text strings.Builder
	add := func(name, json string) {
		if json != "" {
			fmt.Fprintf(&text, ",%q:%s", name, json)
		}
	}
	message := s.setup.Message(e.Kind)
	fields := slices.Concat(message.Fields, message.Report)
	switch sender := slices.IndexFunc(fields, func(f protocol.Field) bool { return f.Holds == protocol.Sender }); {
	case sender >= 0:
		add(fields[sender].Name, s.name(e.Acc))
	case e.Acc != vocab.Nobody:
		add("node", s.name(e.Acc))
	case e.Node != "":
		add("node", new(jsontext.Speller).Canonical(e.Node))
	}
	if slot, _ := json.Marshal(s.target.Slot); s.target.Slot != "0" { // a slot always marshals
		add("slot", string(slot))
	}
	for _, field := range fields {
		if !s.unknownParts(e).Has(field.Holds) {
			add(field.Name, s.spell(field, &e.Step))
		}
	}
	if names := e.Allow.Names(); names != nil {
		add("allow", jsontext.List(names, jsontext.Quote))
	}
	return text.String() + s.group()
}

// group spells the member that names the slot's group, if it has one.
func (s *shrinker) group() string {
	if s.key.Group == "" {
		return ""
	}
	return "," + jsontext.Quote(s.setup.Header.GroupBy) + ":" + jsontext.Quote(s.key.Group)
}

func (s *shrinker) name(a vocab.Acceptor) string { return jsontext.Quote(s.setup.Config.Name(a)) }

// spell returns the JSON of a field other than the sender, or "" to leave it out.
func (s *shrinker) spell(field protocol.Field, step *vocab.Step) string {
	switch part := field.Holds; {
	case part == protocol.Ballot || part == protocol.Round:
		return step.Bal.String()
	case part == protocol.LastBallot:
		return step.MBal.String()
	case (part == protocol.Value || part == protocol.LastValue) && (field.MayBeNone || !step.Val.None()):
		return step.Val.JSON()
	case part == protocol.Flag && (step.Primed || !field.Optional):
		return strconv.FormatBool(step.Primed)
	case part == protocol.Votes && (len(step.M2av()) > 0 || s.setup.Message(step.Kind).Fills.Has(part)):
		return jsontext.List(step.M2av(), func(v vocab.Vote) string { return fmt.Sprintf(`{"bal":%v,"val":%s}`, v.Bal, v.Val.JSON()) })
	case part == protocol.Acceptors && step.More != nil:
		return jsontext.List(slices.Collect(step.More.From.All()), s.name)
	case part == protocol.NewMaxBal && step.After() != nil:
		return step.After().MaxBal.String()
	}
	return ""
}

func (s *shrinker) reconfiguration(first uint64, config *vocab.Config) string {
	return fmt.Sprintf(`,"fromSlot":%d%s`, first, s.setup.HeaderOf(config).Members()) + s.group()
}

// listAcceptors makes sure that a line before the entry lists the acceptors that it names. It
// writes a reconfiguration of later slots for those that are no acceptors in this one.
func (s *shrinker) listAcceptors(out *bytes.Buffer, e *slots.Entry, listed vocab.Set) vocab.Set {
	var named vocab.Set
	if e.Kind == vocab.Reconfigure {
		return listed.Union(e.More.Config.Members)
	}
	if e.More != nil {
		named = e.More.From
	}
	if e.Acc != vocab.Nobody && e.Kind != vocab.Decide {
		named = named.With(e.Acc)
	}
	for _, config := range s.store.Reconfigurations(s.key.Group).All() {
		if named.Minus(listed).Shared(config.Members) > 0 {
			out.WriteString(`{"type":"reconfigure"` + s.reconfiguration(s.key.N+1, config) + "}\n")
			listed = listed.Union(config.Members)
		}
	}
	return listed
}
