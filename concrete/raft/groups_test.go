package raft_test

import (
	"cmp"
	"fmt"
	"slices"
	"testing"

	gocmp "github.com/google/go-cmp/cmp"

	"github.com/paxtrace/paxtrace/concrete/raft/testdata/literal"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/testdata/checks"
	"github.com/paxtrace/paxtrace/traces"
)

// groups makes up runs that can share a header: one with a bug, then a legal one, then a mutated one.
func (s seed) groups(t *testing.T) []literal.File {
	runs := []literal.File{s.faulty(t, s.bug(), 100)}
	// Each group's first campaign then gives its own initial log.
	runs[0].InitialLog = nil
	for other := 1000 * (s + 1); len(runs) < 3; other++ {
		run := other.legal(t, 100)
		if run.ParallelWrites == runs[0].ParallelWrites && slices.Equal(run.Acceptors, runs[0].Acceptors) {
			runs = append(runs, literal.File{Header: runs[0].Header, Events: run.Events})
		}
	}
	runs[2] = newMutator(s.rand(), runs[2].Header).mutate(runs[2])
	return runs
}

// interleave returns one trace of all the runs, and the line there of each run's events.
func (s seed) interleave(runs []literal.File) (literal.File, [][]int) {
	var turns []int
	for group, run := range runs {
		turns = append(turns, slices.Repeat([]int{group}, len(run.Events))...)
	}
	s.rand().Shuffle(len(turns), func(i, j int) { turns[i], turns[j] = turns[j], turns[i] })
	all, lines := literal.File{Header: runs[0].Header}, make([][]int, len(runs))
	for _, group := range turns {
		e := runs[group].Events[len(lines[group])]
		e.Group = fmt.Sprint("g", group)
		all.Events = append(all.Events, e)
		lines[group] = append(lines[group], len(all.Events)+1)
	}
	return all, lines
}

func TestEachGroupIsARunOfItsOwn(t *testing.T) {
	type found struct {
		Line              int
		Level, Slot, Rule string
	}
	list := func(trace report.Trace, line func(int) int) (all []found) {
		for _, level := range trace.Levels {
			for _, v := range level.Violations {
				all = append(all, found{line(v.Line), level.Spec, string(v.Slot), v.Rule})
			}
		}
		return all
	}
	order := func(a, b found) int {
		return cmp.Or(cmp.Compare(a.Line, b.Line), cmp.Compare(a.Level, b.Level), cmp.Compare(a.Slot, b.Slot))
	}
	forSeeds(t, 22, func(s seed) {
		runs := s.groups(t)
		all, lines := s.interleave(runs)
		var want []found
		for group, run := range runs {
			alone := checks.Text(t, run.String(), traces.Options{MaxViolations: 1000})
			want = append(want, list(alone, func(line int) int { return lines[group][line-2] })...)
		}
		got := list(checks.Text(t, all.String(), traces.Options{GroupBy: "group", MaxViolations: 3000}), func(line int) int { return line })
		slices.SortFunc(want, order)
		slices.SortFunc(got, order)
		if diff := gocmp.Diff(want, got); diff != "" || len(want) == 0 {
			s.fail(t, all, "%d violations (-alone +grouped)\n%s", len(want), diff)
		}
	})
}

func TestReportIsTheSameForAnyJobsAndShards(t *testing.T) {
	forSeeds(t, 22, func(s seed) {
		run, o := s.faulty(t, s.bug(), 100), traces.Options{Jobs: 1}
		if s%4 > 0 {
			run, _ = s.interleave(s.groups(t))
			o.GroupBy = "group"
		}
		folder := t.TempDir()
		paths := []string{checks.Save(t, folder, "run.jsonl", run.String())}
		check := func() string { return checks.Written(t, traces.CheckFiles(t.Context(), paths, o), report.JSON) }
		want := check()

		o.Jobs = 2 + int(s%3)
		if diff := gocmp.Diff(want, check()); diff != "" {
			s.fail(t, run, "%d jobs (-one +several)\n%s", o.Jobs, diff)
		}

		var shards []string
		for o.Shard, o.Shards = 1, 2+int(s%2); o.Shard <= o.Shards; o.Shard++ {
			shards = append(shards, checks.Save(t, folder, fmt.Sprint(o.Shard, ".json"), check()))
		}
		if diff := gocmp.Diff(want, checks.Written(t, traces.Join(shards), report.JSON)); diff != "" {
			s.fail(t, run, "%d shards (-whole +joined)\n%s", o.Shards, diff)
		}
	})
}
