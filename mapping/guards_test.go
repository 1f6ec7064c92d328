package mapping_test

import (
	"fmt"
	"math/rand/v2"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/paxtrace/paxtrace/abstract/consensus"
	"github.com/paxtrace/paxtrace/abstract/eagervoting"
	"github.com/paxtrace/paxtrace/abstract/voting"
	"github.com/paxtrace/paxtrace/concrete/bpcon"
	"github.com/paxtrace/paxtrace/concrete/pcon"
	"github.com/paxtrace/paxtrace/concrete/relational"
	"github.com/paxtrace/paxtrace/concrete/spire"
	"github.com/paxtrace/paxtrace/concrete/tendermint"
	"github.com/paxtrace/paxtrace/mapping"
	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/vocab"
)

var values = []vocab.Value{vocab.NewValue(`"x"`), vocab.NewValue(`"y"`)}

func threeAcceptors() *vocab.Config {
	members := vocab.Set{}.With(0).With(1).With(2)
	two := vocab.Quorums{Members: members, Size: 2}
	return &vocab.Config{Roster: &vocab.Roster{"A", "B", "C"}, Members: members, Phase1: two, Phase2: two}
}

// steps draws steps of the kinds. Their ballots rise slowly with the position in the run.
func steps(kinds ...vocab.Kind) func(*rand.Rand, int) *vocab.Step {
	return func(random *rand.Rand, position int) *vocab.Step {
		step := &vocab.Step{
			Kind: kinds[random.IntN(len(kinds))], Acc: vocab.Acceptor(random.IntN(3)), Primed: random.IntN(2) == 0,
			Bal: vocab.Integer(uint64(position/25 + random.IntN(2))), Val: values[random.IntN(2)],
		}
		switch step.Kind {
		case vocab.Msg1a, vocab.Msg1c, vocab.Msg2a, vocab.Offer:
			step.Acc = vocab.Nobody
		case vocab.Msg1b:
			if step.MBal, _ = step.Bal.Before(); random.IntN(2) == 0 || step.MBal.None() {
				step.MBal, step.Val = vocab.Ballot{}, vocab.Value{}
			}
		case vocab.Knows:
			step.More = &vocab.More{From: vocab.Set{}.With(step.Acc).With(vocab.Acceptor(random.IntN(3)))}
		}
		return step
	}
}

// memory appends every number that can be reached from v, exported or not.
func memory(words []uint64, v reflect.Value, seen map[uintptr]bool) []uint64 {
	switch v.Kind() {
	case reflect.Pointer:
		if words = append(words, uint64(v.Pointer())); !v.IsNil() && !seen[v.Pointer()] {
			seen[v.Pointer()] = true
			words = memory(words, v.Elem(), seen)
		}
	case reflect.Struct:
		for i := range v.NumField() {
			words = memory(words, v.Field(i), seen)
		}
	case reflect.Slice:
		words = append(words, uint64(v.Len()))
		fallthrough
	case reflect.Array:
		for i := 0; i < v.Len() && v.Type() != reflect.TypeFor[vocab.Roster](); i++ {
			words = memory(words, v.Index(i), seen)
		}
	case reflect.Map, reflect.String:
		// The states use a map only as an index that grows.
		words = append(words, uint64(v.Len()))
	case reflect.Bool:
		if v.Bool() {
			return append(words, 1)
		}
		words = append(words, 0)
	default:
		if v.CanInt() {
			words = append(words, uint64(v.Int()))
		} else if v.CanUint() {
			words = append(words, v.Uint())
		}
	}
	return words
}

// onlyReads asks each guard, explanation and case about random steps, and takes the legal steps.
// It returns an error if asking changed the state, or if a rule never held or never failed.
func onlyReads[M, C any](spec refine.Spec[M, C], draw func(*rand.Rand, int) C) error {
	random, outcomes := rand.New(rand.NewPCG(1, 2)), map[string]map[bool]bool{}
	for range 40 {
		state := spec.Init()
		snapshot := func() []uint64 { return memory(nil, reflect.ValueOf(state), map[uintptr]bool{}) }
		for position := range 120 {
			step, before := draw(random, position), snapshot()
			name := spec.Action(state, step)
			i := slices.IndexFunc(spec.Actions, func(a refine.Action[M, C]) bool { return a.Name == name })
			if i < 0 {
				continue
			}
			for _, c := range spec.Actions[i].Cases {
				c.Is(state, step)
			}
			legal := true
			for _, guard := range spec.Actions[i].Guards {
				holds := guard.Holds(state, step)
				if outcomes[guard.Rule] == nil {
					outcomes[guard.Rule] = map[bool]bool{}
				}
				if outcomes[guard.Rule][holds] = true; !holds {
					guard.Explain(state, step)
					legal = false
				}
			}
			if !slices.Equal(before, snapshot()) {
				return fmt.Errorf("judging %s changed the state: %+v", name, step)
			}
			if legal || spec.Waives && random.IntN(8) == 0 {
				spec.Apply(state, step)
			}
		}
	}
	for rule, seen := range outcomes {
		// Only a state trace breaks one-action, and a state event that is no stutter never holds.
		if len(seen) < 2 && rule != refine.OneAction && rule != "state-kept" {
			return fmt.Errorf("%s was only ever %v", rule, seen)
		}
	}
	return nil
}

func TestGuardsOnlyRead(t *testing.T) {
	config, byzantine := threeAcceptors(), threeAcceptors()
	byzantine.Weak = vocab.Quorums{Members: byzantine.Members, Size: 1}
	votes := steps(vocab.Msg1b, vocab.Msg1b, vocab.Msg1b, vocab.Msg2b, vocab.State)
	for name, err := range map[string]error{
		"voting":       onlyReads(voting.Spec(config), votes),
		"eager-voting": onlyReads(eagervoting.Spec(config), votes),
		"pcon":         onlyReads(pcon.Spec(config), steps(vocab.Msg1a, vocab.Msg1b, vocab.Msg1b, vocab.Msg1c, vocab.Msg2a, vocab.Msg2b, vocab.State)),
		"bpcon":        onlyReads(bpcon.Spec(byzantine), steps(vocab.Msg1a, vocab.Msg1b, vocab.Msg1b, vocab.Knows, vocab.Msg1c, vocab.Msg2av, vocab.Msg2b)),
		"relational":   onlyReads(relational.Spec(config), steps(vocab.Msg1a, vocab.Msg1b, vocab.Msg2a, vocab.Msg2b)),
		"spire":        onlyReads(spire.Spec(config), steps(vocab.Offer, vocab.Answer)),
		"tendermint":   onlyReads(tendermint.Spec(config), steps(vocab.Msg2av, vocab.Msg2av, vocab.Msg2b)),
		"consensus": onlyReads(consensus.Spec(), func(random *rand.Rand, _ int) consensus.Change {
			return consensus.Change{Vote: vocab.Vote{Val: values[random.IntN(2)]}, Decide: random.IntN(2) == 0}
		}),
	} {
		if err != nil {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestAGuardThatWritesIsCaught(t *testing.T) {
	spec := voting.Spec(threeAcceptors())
	spec.Actions[0].Guards[0].Holds = func(s *voting.State, step *vocab.Step) bool {
		spec.Apply(s, step)
		return true
	}
	if err := onlyReads(spec, steps(vocab.Msg2b)); err == nil || !strings.Contains(err.Error(), "changed the state") {
		t.Errorf("got %v", err)
	}
}

func TestEachBuiltInGuardIsDescribed(t *testing.T) {
	final := []string{
		"promise-not-lower", "promise-once", "promise-reports-vote", "promise-reports-2av", "keeps-promise", "one-2av",
		"one-proposal", "state-kept", "no-vote-in-zero", "round-rises", "promise-kept", "one-value-per-ballot",
		"term-kept", "one-vote-per-term", "one-campaign", "one-leader", "leader-complete", "quorums-overlap", "log-matches", "vote-kept",
		"one-prevote", "one-precommit",
	}
	for _, p := range mapping.Protocols() {
		for _, rule := range p.Rules() {
			if rule.Final != slices.Contains(final, rule.Name) || rule.Name != refine.OneAction && !strings.Contains(rule.Doc, "Usual causes:") {
				t.Errorf("%+v", rule)
			}
		}
	}
}
