package report_test

import (
	"cmp"
	"encoding/json"
	"math/rand/v2"
	"slices"
	"strconv"
	"testing"

	gocmp "github.com/google/go-cmp/cmp"
	"github.com/google/go-cmp/cmp/cmpopts"

	"github.com/paxtrace/paxtrace/refine/report"
)

func TestNewTakesTheWorstVerdict(t *testing.T) {
	const pass, fail, none = report.Pass, report.Fail, report.Error
	for want, lists := range map[report.Verdict][][]report.Verdict{
		pass: {{pass}, {pass, pass}},
		fail: {{fail}, {fail, pass}, {pass, fail}},
		none: {{}, {none, pass}, {none, fail}, {fail, none, pass}},
	} {
		for _, verdicts := range lists {
			var traces []report.Trace
			for _, verdict := range verdicts {
				traces = append(traces, report.Trace{Verdict: verdict})
			}
			if r := report.New(traces...); r.Verdict != want || r.Version != report.Version || len(r.Traces) != len(traces) {
				t.Errorf("New(%v) = %+v, want the verdict %s", verdicts, r, want)
			}
		}
	}
}

func TestSlotOrderAndJSON(t *testing.T) {
	ascending := []struct {
		slot report.Slot
		json string
	}{
		{"0", `0`}, {"9", `9`}, {"10", `10`}, {"18446744073709551615", `18446744073709551615`},
		{"", `""`}, {"+1", `"+1"`}, {"-1", `"-1"`}, {"007", `"007"`}, {"18446744073709551616", `"18446744073709551616"`}, {`a"b`, `"a\"b"`},
	}
	for i, c := range ascending {
		for j, other := range ascending {
			if got := c.slot.Compare(other.slot); got != cmp.Compare(i, j) {
				t.Errorf("%q against %q: got %d", c.slot, other.slot, got)
			}
		}
		var read report.Slot
		written, err := json.Marshal(c.slot)
		if err := cmp.Or(err, json.Unmarshal(written, &read)); err != nil || string(written) != c.json || read != c.slot {
			t.Errorf("%q was written as %s and read as %q: %v", c.slot, written, read, err)
		}
	}
	if err := json.Unmarshal([]byte("1.5"), new(report.Slot)); err == nil {
		t.Error("1.5 was read as a slot")
	}
}

// countByRule is the plain way to do what Findings does, given sorted violations.
func countByRule(sorted []report.Violation) []report.RuleCount {
	var counts []report.RuleCount
	for _, v := range sorted {
		if i := slices.IndexFunc(counts, func(c report.RuleCount) bool { return c.Rule == v.Rule }); i >= 0 {
			counts[i].Count++
		} else {
			counts = append(counts, report.RuleCount{Rule: v.Rule, Count: 1, First: v})
		}
	}
	return counts
}

func TestFindingsAreTheSameInAnyOrderAndAnyShares(t *testing.T) {
	for seed := range uint64(300) {
		random := rand.New(rand.NewPCG(seed, 0))
		limit := 1 + random.IntN(5)
		all := make([]report.Violation, random.IntN(16))
		var broken, waived []report.Violation
		for i := range all {
			all[i] = report.Violation{Event: i / 3, Slot: report.Slot(strconv.Itoa(i)), Rule: strconv.Itoa(random.IntN(4)), Harm: "harm " + strconv.Itoa(i)}
			if all[i].Rule == "0" {
				waived = append(waived, all[i])
			} else {
				broken = append(broken, all[i])
			}
		}
		want := report.Level{Verdict: report.Pass, Violations: broken[:min(limit, len(broken))], Broken: countByRule(broken), Waived: countByRule(waived)}
		if len(broken) > 0 {
			want.Verdict, want.Meaning = report.Fail, broken[0].Harm
		}

		shares := make([]report.Findings, 1+random.IntN(3))
		for _, i := range random.Perm(len(all)) {
			v, share := all[i], &shares[random.IntN(len(shares))]
			if !share.Shows(v, v.Rule == "0", limit) {
				v.Harm = "never explained, so it must not show"
			}
			share.Add(v, v.Rule == "0", limit)
		}
		var joined report.Findings
		for _, share := range shares {
			joined.Merge(share, limit)
		}
		got := report.Level{Verdict: report.Pass}
		joined.Judge(&got, limit)
		if diff := gocmp.Diff(want, got, cmpopts.EquateEmpty()); diff != "" {
			t.Fatalf("seed %d (-want +got):\n%s", seed, diff)
		}
	}
}

func TestFindingsNeedNoExplanationOnceFull(t *testing.T) {
	var findings report.Findings
	findings.Add(report.Violation{Event: 1, Rule: "r"}, false, 1)
	if findings.Shows(report.Violation{Event: 2, Rule: "r"}, false, 1) {
		t.Error("a later violation of the same rule would be shown past the limit")
	}
}

func TestOneEventCountsInItsLowestUnnamedSlotOnly(t *testing.T) {
	in := func(slot report.Slot) report.Violation { return report.Violation{Event: 4, Slot: slot, Rule: "r"} }
	var joined report.Findings
	for _, slot := range []report.Slot{"10", "9", "11"} {
		joined.Merge(report.Findings{Unnamed: []report.Violation{in(slot)}, UnnamedWaived: []report.Violation{in(slot)}}, 5)
	}
	var got report.Level
	joined.Judge(&got, 5)
	once := []report.RuleCount{{Rule: "r", Count: 1, First: in("9")}}
	want := report.Level{Verdict: report.Fail, Violations: []report.Violation{in("9")}, Broken: once, Waived: once}
	if diff := gocmp.Diff(want, got); diff != "" {
		t.Errorf("(-want +got):\n%s", diff)
	}
}
