package setup

import (
	"cmp"
	"slices"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Every protocol has these two.
var (
	decide = protocol.Message{
		Type: "decide", Kind: vocab.Decide, Local: true, Says: (*vocab.Config).Describe,
		Fields:  []protocol.Field{{Name: "val", Holds: protocol.Value, Optional: true, Aliases: []string{"value", "v", "decided", "decision", "chosen"}}},
		Aliases: []string{"decision", "chosen", "learn", "learned", "learnt", "committed"},
	}
	// A reconfigure is read as a header is.
	reconfigure = protocol.Message{
		Type: "reconfigure", Kind: vocab.Reconfigure, FromSlot: true, Unguarded: true, Says: (*vocab.Config).Describe,
		Aliases: []string{"reconfig", "reconfiguration", "configchange"},
	}
)

// CommonKeys are the keys that mean the same in every protocol's events.
var CommonKeys = []string{"type", "slot", "fromSlot", "votes", "node", "ts", "bal", "val", "allow", "note"}

// EventKeys lists the keys that events of these types have, CommonKeys first.
func EventKeys(messages []protocol.Message) []string {
	keys := slices.Clone(CommonKeys)
	for _, m := range messages {
		for _, field := range slices.Concat(m.Fields, m.Report, m.Votes) {
			if !slices.Contains(keys, field.Name) {
				keys = append(keys, field.Name)
			}
		}
	}
	return keys
}

// Message is a protocol's message in one run.
type Message struct {
	protocol.Message
	// Inferences are those that are on, and that look at this kind of step.
	Inferences []Cause
	// Leads is set if some inference comes After it. Next is that inference, if it is on.
	Leads bool
	Next  Cause
	// Fills has the parts that an inference fills in.
	Fills protocol.Parts
	// Parts are those that its fields and its report hold.
	Parts protocol.Parts
	// HasNilValue is set if to have no value means something, and not that the log left it out.
	HasNilValue bool
}

// IsStep reports whether the protocol has a step for the message.
func (m *Message) IsStep() bool { return !m.LendsValue && !m.OnlyImplies }

// Cause says why a step is in a slot's history. Any but these two is one of the protocol's inferences.
type Cause uint8

// The causes that every protocol has.
const (
	Logged  Cause = iota
	Initial       // initialBallot stands for the step
	firstInference
)

// Message returns the message of a kind. For one that the protocol lacks, it has no Type.
func (s *Setup) Message(kind vocab.Kind) *Message { return s.messages[kind] }

// Inference returns the inference that is a step's cause, or nil.
func (s *Setup) Inference(cause Cause) *protocol.Inference {
	if cause < firstInference {
		return nil
	}
	return &s.Protocol.Inferences[cause-firstInference]
}

// Causes counts the causes that a step can have.
func (s *Setup) Causes() int { return int(firstInference) + len(s.Protocol.Inferences) }

// HasGuard reports whether a rule could refuse a step of that kind, by that acceptor.
func (s *Setup) HasGuard(kind vocab.Kind, a vocab.Acceptor) bool {
	message := s.Message(kind)
	return kind != vocab.Unknown && !message.Unguarded && message.IsStep() && !s.IsFaulty(a)
}

func (s *Setup) setMessages() error {
	lacking := &Message{}
	for kind := range s.messages {
		s.messages[kind] = lacking
	}
	for _, m := range (Catalog{s.Protocol}).Messages() {
		s.messages[m.Kind] = &Message{Message: m}
		for _, field := range slices.Concat(m.Fields, m.Report) {
			s.messages[m.Kind].Parts |= 1 << field.Holds
			if field.Holds == protocol.Value && field.MayBeNone {
				s.messages[m.Kind].HasNilValue = true
			}
		}
	}
	// One that only another protocol has does no harm, so that one set of flags serves several specs.
	if err := allKnown("inference", s.Header.Infer, s.Catalog.Inferences); err != nil {
		return err
	}
	for i, inference := range s.Protocol.Inferences {
		message, cause := s.Message(cmp.Or(inference.Before, inference.After)), firstInference+Cause(i)
		message.Leads = message.Leads || inference.After != vocab.Unknown
		switch on := inference.Always || slices.Contains(s.Header.Infer, inference.Name); {
		case inference.MidRun && !s.MidRun, !inference.MidRun && !on:
		case inference.After != vocab.Unknown:
			message.Next = cause
		default:
			message.Inferences, message.Fills = append(message.Inferences, cause), message.Fills|1<<inference.Fills
		}
	}
	return nil
}
