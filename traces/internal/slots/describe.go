package slots

import (
	"fmt"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/event"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
)

// describe puts an entry in words.
func (s *Store) describe(e *Entry) string {
	step, inferred := e.Step, e.Cause != setup.Logged
	if inference := s.Setup.Inference(e.Cause); inference != nil && inference.Always {
		step.Kind, inferred = inference.Before, false
	}
	text := s.Setup.Message(step.Kind).Says(s.Setup.Config, &step)
	if sender := s.sender(e); e.Kind == vocab.Decide && sender != "" {
		text = vocab.InProse(sender) + strings.TrimPrefix(text, s.Setup.Config.Who(e.Acc))
	}
	if e.ListsVotes && e.MBal.None() && e.M2av() == nil {
		text += " in this slot"
	}
	switch {
	case e.Faulty:
		text += " (faulty)"
	case e.Unlogged:
		text += " (report not logged)"
	}
	if e.Is(vocab.Earlier) && e.Cause != setup.Initial {
		text += " (before the log's start)"
	} else if inferred {
		text += " (inferred)"
	}
	return text
}

// Describe puts an event in words, without taking it.
func (s *Store) Describe(e *event.Event) string {
	where, said, others := s.Setup.Protocol.Words.OrUsual().Slot+" "+jsontext.Excerpt(string(e.Slot.Report()), 60), e.Report(), ""
	if e.FromSlot {
		where = "from " + where
	}
	if e.Slot.Group != "" {
		where = "group " + jsontext.Excerpt(e.Slot.Group, 60) + ", " + where
	}
	if listed := e.Reports(); listed != nil {
		if said, others = listed[0], fmt.Sprintf(" in slot %d", listed[0].Slot); len(listed) > 1 {
			others += fmt.Sprintf(", and reports on %d more", len(listed)-1)
		}
	}
	entry := Entry{Step: vocab.Step{Kind: e.Kind, Primed: e.Primed, Acc: e.Acc, Bal: e.Bal, MBal: said.Bal}, Node: e.Node, Unlogged: e.IsUnlogged(s.Setup)}
	if said.Val != "" {
		entry.Val = vocab.NewValue(said.Val)
		vocab.Abbreviate(slices.Values([]vocab.Value{entry.Val}))
	} else if message := s.Setup.Message(e.Kind); message.Vote && !message.HasNilValue {
		entry.Val = vocab.NewValue("the proposal")
	}
	if e.Lists != nil {
		entry.More = &vocab.More{From: e.Lists.From, Config: e.Lists.Config}
	}
	return where + ": " + s.describe(&entry) + others
}
