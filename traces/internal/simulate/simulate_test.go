package simulate

import (
	"errors"
	"fmt"
	"io"
	"strings"
	"testing"

	"github.com/tidwall/gjson"
)

// That the runs are legal, and the bugs the right ones, is tested in package reference.

func simulated(t *testing.T, o Options) string {
	t.Helper()
	var out strings.Builder
	if err := Write(&out, o); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestSeedFixesTheRun(t *testing.T) {
	for _, spec := range Specs() {
		for _, bug := range append(Bugs(spec), "") {
			o := Options{Spec: spec, Seed: 7, Bug: bug}
			first, again := simulated(t, o), simulated(t, o)
			o.Seed++
			if first != again || first == simulated(t, o) {
				t.Errorf("%s, bug %q: the run does not follow from the seed", spec, bug)
			}
		}
	}
}

func TestLength(t *testing.T) {
	for _, c := range []struct {
		Options
		want int
	}{
		{Options{}, defaultEvents},
		{Options{Events: 1}, 1},
		{Options{Spec: Spire, Events: 5000}, 5000},
		{Options{Spec: BPCon, Bug: "safe-at", Events: 77}, 77},
		{Options{Bug: "promise-requested", Events: 1}, 1},
		{Options{Spec: Spire, Bug: "round-rises", Seed: 2, Events: 1}, 6}, // two offers, three answers of five, and the bad one
	} {
		if got := strings.Count(simulated(t, c.Options), "\n") - 1; got != c.want {
			t.Errorf("%+v: %d events, want %d", c.Options, got, c.want)
		}
	}
}

func TestRunsReachTheHardCases(t *testing.T) {
	paxos := []string{`type=="decide"`, `slot>1`, `fromSlot>0`, `mbal>0`, `votes.#>0`}
	voting := []string{`type=="decide"`, `slot>1`, `fromSlot>0`, `type=="state"`}
	for spec, queries := range map[string][]string{
		Paxos:       paxos,
		Relational:  paxos,
		PCon:        append([]string{`type=="1c"`}, paxos...),
		BPCon:       append([]string{`m2av.#>0`, `type=="knows"`}, paxos...),
		Voting:      append([]string{`bal==0`}, voting...),
		EagerVoting: append([]string{`type=="2b")#|#(maxBal>0`}, voting...),
		Spire:       {`type=="decide"`, `slot>1`, `primed==true`, `round>1`},
	} {
		run := simulated(t, Options{Spec: spec, Events: 2000})
		for _, query := range queries {
			if !gjson.Get(run, "..#("+query+")").Exists() {
				t.Errorf("%s: no event has %s", spec, query)
			}
		}
	}
}

func TestWrongOptionsSayWhatWorks(t *testing.T) {
	for want, o := range map[string]Options{
		`unknown spec "raft": use one of paxos, pcon,`:                          {Spec: "raft"},
		`"oops" is not a rule that a spire trace can break: use one of config-`: {Spec: Spire, Bug: "oops"},
		`"value-announced" is not a rule that a paxos trace can break`:          {Bug: "value-announced"},
		`give a positive number`:                                                {Events: -1},
	} {
		var out strings.Builder
		if err := Write(&out, o); err == nil || !strings.Contains(err.Error(), want) || out.Len() > 0 {
			t.Errorf("%+v: error %v after %d bytes, want %q and no output", o, err, out.Len(), want)
		}
	}
}

func TestWriteStopsAtAnError(t *testing.T) {
	r, w := io.Pipe()
	r.Close()
	for _, events := range []int{1, 1 << 30} {
		if err := Write(w, Options{Events: events}); !errors.Is(err, io.ErrClosedPipe) {
			t.Errorf("%d events: error %v, want the writer's", events, err)
		}
	}
}

func BenchmarkWrite(b *testing.B) {
	for _, spec := range Specs() {
		for _, events := range []int{100_000, 1_000_000} {
			b.Run(fmt.Sprint(spec, "/", events), func(b *testing.B) {
				for b.Loop() {
					if err := Write(io.Discard, Options{Spec: spec, Events: events}); err != nil {
						b.Fatal(err)
					}
				}
			})
		}
	}
}
