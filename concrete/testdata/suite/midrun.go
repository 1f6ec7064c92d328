package suite

import (
	"context"
	"maps"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/tidwall/gjson"
	"pgregory.net/rapid"

	"github.com/paxtrace/paxtrace/concrete/internal/simulate"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/testdata/reference"
	"github.com/paxtrace/paxtrace/traces"
)

func (spec *Spec) midRun(t *testing.T) {
	if spec.protocol.Unseen == nil {
		t.Skip("it takes no --mid-run")
	}
	t.Run("SuffixPasses", spec.suffixPasses)
	t.Run("SuffixPassesWhenSplitByNode", spec.suffixPassesWhenSplitByNode)
	t.Run("SuffixOfWhatTLCPassesPasses", spec.suffixOfWhatTLCPassesPasses)
	t.Run("LaterBugIsCaught", spec.laterBugIsCaught)
	t.Run("LaterBallotsAreCheckedInFull", spec.laterBallotsAreCheckedInFull)
}

// cutRun is a trace that is cut before one of its lines.
type cutRun struct {
	spec  *Spec
	o     traces.Options
	lines []string
	// events are the lines after the header, as the reference reads them.
	events []reference.Line
	// at is the index of the first line that is kept, besides the header.
	at int
}

func (spec *Spec) uncut(lines []string, o traces.Options) cutRun {
	return cutRun{spec, o, lines, spec.Reference.Parse(strings.Join(lines, "")).Lines, 1}
}

func (c cutRun) check(text string, midRun bool) report.Trace {
	c.o.MidRun, c.o.Jobs = midRun, 1
	return traces.Check(context.Background(), "run.jsonl", strings.NewReader(text), c.o)
}

// suffix returns the header, the reconfigurations and the lines after the cut, but for those that repeat a
// message from before it. It returns false if the whole run does not pass without those.
func (c cutRun) suffix() (string, bool) {
	whole, suffix := slices.Clone(c.lines[:c.at]), []string{c.lines[0]}
	for i := range c.events {
		l := &c.events[i]
		line := c.lines[l.Number-1]
		switch {
		case l.Number > c.at && !c.repeats(l):
			whole, suffix = append(whole, line), append(suffix, line)
		case l.Kind == "reconfigure":
			suffix = append(suffix, line)
		}
	}
	return strings.Join(suffix, ""), c.check(strings.Join(whole, ""), false).Verdict == report.Pass
}

func (c cutRun) repeats(l *reference.Line) bool {
	for i := 0; c.events[i].Number < l.Number; i++ {
		if earlier := &c.events[i]; (earlier.Number <= c.at || earlier.Kind == "1a" && l.Kind == "1b") && l.MayRepeat(earlier) {
			return true
		}
	}
	return false
}

// isAlarm reports whether a check fails or refuses a run. A suffix may be too short to have a verdict.
func isAlarm(got report.Trace) bool {
	return got.Verdict == report.Fail || got.Verdict == report.Error && got.Error.Line > 1
}

func (c cutRun) alarms() bool {
	suffix, isLegal := c.suffix()
	return isLegal && isAlarm(c.check(suffix, true))
}

// explain shows the fewest lines that still get an alarm.
func (c cutRun) explain(alarms func(cutRun) bool) string {
	for size := 0; size != len(c.lines) && len(c.lines) < 300; {
		size = len(c.lines)
		for i := size - 1; i > 0; i-- {
			fewer := c.spec.uncut(slices.Concat(c.lines[:i], c.lines[i+1:]), c.o)
			if fewer.at = c.at; i < c.at {
				fewer.at--
			}
			if alarms(fewer) {
				c = fewer
			}
		}
	}
	suffix, _ := c.suffix()
	return gist(c.check(suffix, true)) + strings.Join(c.lines[:c.at], "") + "--- the cut ---\n" + strings.Join(c.lines[c.at:], "")
}

// gist is the first paragraph of a report.
func gist(trace report.Trace) string {
	first, _, _ := strings.Cut(trace.String(), "\n\n")
	return first + "\n"
}

// drawCuts varies a legal run, and cuts it in a few places. The first cut keeps all of it.
func (s *sample) drawCuts(t *rapid.T, count int) (cuts []cutRun) {
	if s.oneIn(3) {
		s.startWalk(t).walk(0, 5)
	}
	// A first report is believed to be its sender's last vote, though it may be a learnt value.
	// So it may not hide a higher vote, and no state event may say otherwise.
	if s.varyLegally(t); slices.Contains(s.Infer, "learnt") {
		s.events = reference.Where(s.events, func(e simulate.Event) bool { return e.Type != "state" })
	}
	// A state event is held to the maxBal of a slot that its sender pruned before the cut.
	s.events = reference.Where(s.events, func(e simulate.Event) bool { return !s.PrunesDecided || e.Type != "state" || e.FromSlot == nil })
	for c := s.spec.uncut(slices.Collect(strings.Lines(s.text(t))), traces.Options{}); len(cuts) < count; c.at = 1 + s.rng.IntN(len(c.lines)) {
		cuts = append(cuts, c)
	}
	return cuts
}

func (spec *Spec) suffixPasses(t *testing.T) {
	trusted := atLeast(t, 50, "suffixes that need trust")
	spec.forLegalRuns(t, func(t *rapid.T, s *sample) {
		for _, c := range s.drawCuts(t, 10) {
			suffix, isLegal := c.suffix()
			if !isLegal {
				continue
			}
			if got := c.check(suffix, true); isAlarm(got) {
				t.Fatal(c.explain(cutRun.alarms))
			} else if got.Coverage.Trusted > 0 {
				*trusted++
			}
		}
	})
}

func (spec *Spec) suffixPassesWhenSplitByNode(t *testing.T) {
	merged := atLeast(t, 20, "merges")
	spec.forFewerLegalRuns(t, func(t *rapid.T, s *sample) {
		for _, c := range s.drawCuts(t, 3) {
			clocks, late, seed := s.oneIn(3), s.oneIn(2), s.rng.Uint64()
			// A 1c that is alone in its log can be trusted long before the promises that its node's own vote needs.
			clocks = clocks || slices.Contains(s.Infer, "self") && slices.Contains(spec.Simulator.Proposals, "1c") && !spec.Simulator.Byzantine
			// A promise may leave out a slot only if it may have been decided before all the logs start.
			late = late && !s.PrunesDecided
			var got report.Trace
			var gotLogs map[string][]string
			alarms := func(c cutRun) bool {
				suffix, isLegal := c.suffix()
				if !isLegal || strings.Count(suffix, "\n") == 1 {
					return false
				}
				same := s.seeded(seed)
				header, logs := same.split(suffix, clocks)
				if late {
					same.startLater(logs)
				}
				*merged++
				result := checkFolder(same.save(t, header, logs, 1), traces.Options{MidRun: true})
				if isAlarm(result) {
					got, gotLogs = result, logs
				}
				return isAlarm(result)
			}
			if !c.alarms() && alarms(c) {
				alone := c.explain(func(c cutRun) bool { return !c.alarms() && alarms(c) })
				t.Fatalf("merged, with clocks %v: %v%v\nin one file: %s", clocks, gist(got), gotLogs, alone)
			}
		}
	})
}

// startLater drops the first lines of some logs, and their repeats. It keeps the leaders' messages and the reconfigurations.
func (s *sample) startLater(logs map[string][]string) {
	for _, node := range someOf(s, slices.Sorted(maps.Keys(logs))) {
		c := s.spec.uncut(append([]string{"{}\n"}, logs[node]...), traces.Options{})
		c.at, logs[node] = 1+s.rng.IntN(len(c.events)), nil
		for _, l := range c.events {
			if isLeaders := l.Acc == "" && l.Kind != "decide"; isLeaders || l.Number > c.at && !c.repeats(&l) {
				logs[node] = append(logs[node], c.lines[l.Number-1])
			}
		}
	}
}

func (spec *Spec) suffixOfWhatTLCPassesPasses(t *testing.T) {
	suffixes := atLeast(t, 20, "suffixes")
	everyFewLines := func(cuts int) func(*testing.T, labelled) {
		return func(t *testing.T, trace labelled) {
			for _, line := range trace.lines {
				if line != 0 {
					return
				}
			}
			c := spec.uncut(slices.Collect(strings.Lines(trace.text)), traces.Options{Lenient: trace.lenient})
			for c.at = 1; c.at < len(c.lines); c.at += 1 + len(c.lines)/cuts {
				if *suffixes++; c.alarms() {
					t.Errorf("%s: %s", trace.name, c.explain(cutRun.alarms))
					return
				}
			}
		}
	}
	spec.forShippedTraces(t, everyFewLines(40))
	spec.forLargerSets(t, everyFewLines(4))
}

// Each acceptor first promises a ballot below the bug's, which shows its state.
func (spec *Spec) laterBugIsCaught(t *testing.T) {
	spec.forEveryBug(t, func(text, rule string) {
		text = ballotField.ReplaceAllStringFunc(text, func(field string) string {
			key, digits, _ := strings.Cut(field, ":")
			b, _ := strconv.Atoi(digits)
			return key + ":" + strconv.Itoa(b+10)
		})
		lines := slices.Collect(strings.Lines(text))
		lines = reference.Where(lines, func(line string) bool {
			return gjson.Get(line, "slot").Int() == 0 && gjson.Get(line, "fromSlot").Int() == 0
		})
		shown := `{"type":"1a","bal":5}` + "\n"
		for _, a := range gjson.Get(lines[0], "acceptors").Array() {
			shown += `{"type":"1b","acc":` + a.Raw + `,"bal":5,"mbal":-1}` + "\n"
		}
		text = lines[0] + shown + strings.Join(lines[1:], "")
		want, got := placed(check(text, 1), ""), placed(cutRun{}.check(text, true), "")
		if len(want) == 0 || slices.Equal(got, want) == slices.Contains(spec.TrustedMidRun, rule) {
			t.Errorf("%s: got %q, and without --mid-run %q\n%s", rule, got, want, text)
		}
	})
}

// The run is legal up to the cut. Every acceptor then promises one ballot, and a step of a higher one goes wrong.
func (spec *Spec) laterBallotsAreCheckedInFull(t *testing.T) {
	const shownIn = 4
	caught := atLeast(t, 10, "violations")
	spec.forFewerLegalRuns(t, func(t *rapid.T, s *sample) {
		w := s.startWalk(t)
		w.walk(0, shownIn-1)
		cut, before := len(s.events), w.in.Sent
		w.take(s.anyStep(w.in, "1a", shownIn))
		for _, a := range s.Acceptors {
			promise := reference.Event{Message: reference.Message{Kind: "1b", Acc: a, Vote: reference.Vote{Bal: shownIn}, Last: reference.NoVote}}
			if report := spec.Reference.TrueReport; report != nil {
				promise.Last, promise.M2av = report(w.in.Chain[0], a, shownIn)
			}
			w.take(promise)
		}
		shown := len(s.events)
		w.walk(shownIn+1, shownIn+3)
		for range 20 {
			run := s.clone()
			if len(run.events) == shown {
				return
			}
			mutations[pick(s, "drop", "swap", "change", "changed copy", "invent", "other value")](run, shown+s.rng.IntN(len(run.events)-shown))
			if reference.Exists(run.events[shown:], func(e simulate.Event) bool { return e.Bal != nil && *e.Bal <= shownIn || e.Slot == nil || *e.Slot != 0 }) {
				continue
			}
			lines := slices.Collect(strings.Lines(run.text(t)))
			want := firstViolation(check(strings.Join(lines, ""), 1))
			if want.Rule == "" || spec.hangsOnThePast(want.Rule, before, w.in.Current) {
				continue
			}
			*caught++
			suffix := lines[0] + strings.Repeat("\n", cut) + strings.Join(lines[1+cut:], "")
			if got := firstViolation(cutRun{}.check(suffix, true)); got.Line != want.Line || got.Rule != want.Rule {
				t.Fatalf("after a cut at line %d, got %q at line %d, want %s at line %d\n%s", cut+1, got.Rule, got.Line, want.Rule, want.Line, strings.Join(lines, ""))
			}
		}
	})
}

func firstViolation(trace report.Trace) (first report.Violation) {
	for _, level := range trace.Levels {
		if len(level.Violations) > 0 && (first.Rule == "" || level.Violations[0].Line < first.Line) {
			first = level.Violations[0]
		}
	}
	return first
}

// hangsOnThePast reports whether a rule could have held, had the messages before the cut been others that leave the same reports.
func (spec *Spec) hangsOnThePast(rule string, before reference.Messages, c reference.Constants) bool {
	votes := before.OfKind("2b").From(c.Good()...).Votes()
	switch rule {
	case "learns-sent", "quorum-vouched", "known-safe":
		return len(c.Faulty) > 0 // they may have sent anything
	case "value-safe", "decided-is-chosen", "safe-at":
		// A report hides the votes below it, and does not say which values the ballots above it announced.
		isSettled := len(votes) == 1 && before.SentByAll(c.Phase2, "2b", votes[0]) && spec.Reference.TrueReport != nil
		if len(votes) > 0 && !isSettled {
			return true
		}
	}
	return slices.Contains(spec.TrustedMidRun, rule)
}
