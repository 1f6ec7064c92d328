package setup

import (
	"errors"
	"slices"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/suggest"
)

// Spec names a built-in chain by its most concrete level.
type Spec string

// The specs.
const (
	Paxos       Spec = "paxos"
	PCon        Spec = "pcon"
	BPCon       Spec = "bpcon"
	Voting      Spec = "voting"
	EagerVoting Spec = "eager-voting"
	Relational  Spec = "relational-paxos"
	Spire       Spec = "spire"
)

// ReadSpec checks a spec's name. The empty name is Paxos.
func ReadSpec(name string) (Spec, error) {
	names := []string{string(Paxos), string(PCon), string(BPCon), string(Voting), string(EagerVoting), string(Relational), string(Spire)}
	if name == "" {
		return Paxos, nil
	}
	if !slices.Contains(names, name) {
		return "", errors.New(suggest.Unknown("spec", name, names))
	}
	return Spec(name), nil
}

// Abstract reports whether the spec has votes and maxBal, and no messages.
func (s Spec) Abstract() bool { return s == Voting || s == EagerVoting }

// Uses lists the kinds of event that the spec has a use for.
func (s Spec) Uses() []vocab.Kind {
	var kinds []vocab.Kind
	switch s {
	case Paxos, PCon:
		kinds = []vocab.Kind{vocab.Msg1a, vocab.Msg1b, vocab.Msg1c, vocab.Msg2a, vocab.Msg2b, vocab.State}
	case BPCon:
		kinds = []vocab.Kind{vocab.Msg1a, vocab.Msg1b, vocab.Knows, vocab.Msg1c, vocab.Msg2av, vocab.Msg2b, vocab.State}
	case Voting, EagerVoting:
		kinds = []vocab.Kind{vocab.Msg1b, vocab.Msg2b, vocab.State}
	case Relational:
		kinds = []vocab.Kind{vocab.Msg1a, vocab.Msg1b, vocab.Msg2a, vocab.Msg2b}
	case Spire:
		kinds = []vocab.Kind{vocab.Offer, vocab.Answer}
	}
	return append(kinds, vocab.Decide, vocab.Reconfigure)
}

// Inference says why a step that the log leaves out is there.
type Inference uint8

// The inferences. Logged is none, and Initial is a step that initialBallot stands for.
const (
	Logged Inference = iota
	InferOwn
	Infer1a
	Infer2a
	Infer1c
	InferFaulty
	InferKnows
	Initial
)

var inferenceNames = []string{"", "own", "1a", "2a", "1c", "faulty", "knows", "initialBallot"}

func (i Inference) String() string { return inferenceNames[i] }

// Inferences is a set of them.
type Inferences [Initial]bool

func readInferences(spec Spec, names []string) (on Inferences, err error) {
	for _, name := range names {
		i := slices.Index(inferenceNames[:Initial], name)
		if i < 1 {
			return on, errors.New(suggest.Unknown("inference", name, inferenceNames[1:Initial]))
		}
		on[i] = true
	}
	hasAnnouncements := spec == Paxos || spec == PCon || spec == BPCon
	on[InferOwn] = on[InferOwn] && hasAnnouncements
	on[Infer1a] = on[Infer1a] && (hasAnnouncements || spec == Relational)
	on[Infer2a] = on[Infer2a] && spec != BPCon
	on[Infer1c] = on[Infer1c] && hasAnnouncements || spec == Paxos
	return on, nil
}
