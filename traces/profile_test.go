package traces_test

import (
	"fmt"
	"maps"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces"
)

func TestLogThroughAProfile(t *testing.T) {
	folder := t.TempDir()
	o := traces.Options{Profile: save(t, folder, "p.yaml", `
version: 1
header: {acceptors: [a], phase1Quorums: 1, initialBallot: 0, infer: [2a]}
rules:
  - when: {op: members}
    emit: {type: reconfigure, fromSlot: at, acceptors: acceptors, quorums: 2}
  - when: {op: ack}
    emit: {type: 2b, acc: by, bal: 0, slot: at, val: v}
  - when: {op: apply}
    emit: {type: decide, slot: at, val: v}
`)}
	// The first line has a key of a header, and is none.
	const log = `{"op":"members","at":1,"acceptors":["a","b"]}
{"op":"ack","by":"a","at":0,"v":7}
{"op":"apply","at":0,"v":7}
restarting
{"op":"ping"}
{"op":"ack","by":"b","at":1,"v":8}
{"op":"apply","at":1,"v":8}
`
	const want = "fail consensus:7:decided-is-chosen"
	got := checkText(t, log, o)
	if expect(t, "log", got, want); t.Failed() {
		return
	}
	fit := got.Input.Profile
	if fit.Rules[1].Lines != 2 || fit.Unmatched != 1 || fit.Sample[0].Line != 5 || got.Input.Skipped != 1 || !strings.HasSuffix(log, got.Levels[2].Violations[0].Source+"\n") {
		t.Errorf("got %+v in\n%v", fit, got)
	}
	var converted strings.Builder
	if _, _, err := traces.Convert(t.Context(), &converted, []string{save(t, folder, "log", log)}, o); err != nil {
		t.Fatal(err)
	}
	expect(t, "converted", checkText(t, converted.String(), traces.Options{}), strings.Replace(want, "7", "6", 1))
	expectRefusal(t, "unknown acceptor", checkText(t, strings.Replace(log, `"by":"b"`, `"by":"c"`, 1), o), 6, "rule at line 7 of the profile")
}

func TestTextLogThatMayBeTorn(t *testing.T) {
	o := traces.Options{Acceptors: []string{"a"}, InitialBallot: "0", Infer: []string{"2a"}, Profile: save(t, t.TempDir(), "p.yaml", `
version: 1
format: text
rules:
  - match: '^(?P<by>\w+) votes (?P<v>\w+)$'
    emit: {type: 2b, acc: by, bal: 0, val: v}
  - match: '^apply (?P<v>\w+)$'
    emit: {type: decide, val: v}
`)}
	whole, cut := checkText(t, "a votes xyz\napply xyz", o), checkText(t, "a votes xyz\napply xy", o)
	if outcome(whole) != "pass" || len(whole.Warnings) != 0 || outcome(cut) == "pass" || len(cut.Warnings) != 1 {
		t.Errorf("got\n%v\n%v", whole, cut)
	}
}

func TestGroupsAndNotesThroughAProfile(t *testing.T) {
	const rules = `
version: 1
format: text
prefix: '^(?P<shard>\w+) (?P<by>\w+) '
common: {group: shard, node: by}
rules:
  - match: '^votes (?P<v>\w+)$'
    emit: {type: 2b, acc: by, bal: 0, val: v}
  - match: '^applies$'
    emit: {type: decide}
  - match: '^crashes: (?P<why>.*)'
    emit: {type: note, note: why}
`
	const log = "east a votes x\neast a applies\nwest a crashes: disk full\nwest a applies\n"
	o := traces.Options{Acceptors: []string{"a"}, InitialBallot: "0", Infer: []string{"2a"}, Profile: save(t, t.TempDir(), "p.yaml", rules)}
	expectRefusal(t, "not grouped", checkText(t, log, o), 1, "add `groupBy: group`")
	for _, key := range []string{"group", "shard"} {
		o.Profile = save(t, t.TempDir(), "p.yaml", rules+"header: {groupBy: "+key+"}")
		got := checkText(t, log, o)
		if expect(t, key, got, "fail consensus:4:decided-is-chosen"); !strings.Contains(fmt.Sprint(got), "a: disk full") {
			t.Errorf("the note is not among the evidence:\n%v", got)
		}
	}
}

// systemRun is the logs of one of the examples, by the names of their files.
type systemRun struct {
	profile string
	logs    map[string]string
}

func exampleRun(t *testing.T, profile string) systemRun {
	run := systemRun{profile, map[string]string{}}
	for _, node := range run.acceptors() {
		name := map[string]string{"ceph": "ceph-mon."}[profile] + node + ".log"
		run.logs[name] = example(t, profile+"/"+name)
	}
	return run
}

func (r systemRun) acceptors() []string {
	if r.profile == "ceph" {
		return []string{"a", "b", "c"}
	}
	return []string{"n1", "n2", "n3"}
}

// with returns the run with the matches of a regular expression replaced in one log.
func (r systemRun) with(t *testing.T, name, pattern, replacement string) systemRun {
	changed := systemRun{r.profile, maps.Clone(r.logs)}
	if changed.logs[name] = regexp.MustCompile(pattern).ReplaceAllString(r.logs[name], replacement); changed.logs[name] == r.logs[name] {
		t.Fatalf("%s has no %s", name, pattern)
	}
	return changed
}

func (r systemRun) check(t *testing.T, o traces.Options) report.Trace {
	folder := t.TempDir()
	for name, text := range r.logs {
		save(t, folder, name, text)
	}
	o.Merge, o.Profile, o.Acceptors = true, r.profile, r.acceptors()
	return traces.CheckFiles(t.Context(), []string{folder}, o).Traces[0]
}

func TestDamageToASystemsLogsIsCaught(t *testing.T) {
	const promise = "Showy(0): PN8phxpaxos13AcceptorStateE::Persist GroupIdx 0 InstanceID 1 PromiseID 9 PromiseNodeID 1 AccectpedID "
	const repeatedPromise = promise + "0 AcceptedNodeID 0 ValueLen 0 Checksum 0\n" +
		"DEBUG(0): PN8phxpaxos12LearnerStateE::LearnValue OK, InstanceID 1 ValueLen 12 checksum 2222\n" +
		promise + "2 AcceptedNodeID 72058139498785573 ValueLen 12 Checksum 2222\n"
	ceph, phx := exampleRun(t, "ceph"), exampleRun(t, "phxpaxos")
	for name, c := range map[string]struct {
		run  systemRun
		want string
	}{
		"ceph as it ran":                                {ceph, "pass"},
		"a commit lacks a vote":                         {ceph.with(t, "ceph-mon.c.log", `.*accepting value for 4 .*\n`, ""), "decided-is-chosen"},
		"a peon commits too much":                       {ceph.with(t, "ceph-mon.c.log", `\[4\.\.4\]`, "[4..5]"), "decided-is-chosen"},
		"a peon shares another value":                   {ceph.with(t, "ceph-mon.b.log", `sharing 4 \(420`, "sharing 4 (421"), "decided-is-chosen"},
		"a peon forgets its vote":                       {ceph.with(t, "ceph-mon.c.log", `.*sharing our .*\n`, ""), "promise-reports-vote"},
		"a leader drops a reported value":               {ceph.with(t, "ceph-mon.b.log", `begin for 3 175`, "begin for 3 176"), "value-safe"},
		"phxpaxos as it ran":                            {phx, "pass"},
		"a decision lacks a vote":                       {phx.with(t, "n3.log", `.*InstanceID 0 .*Checksum 9999.*\n`, ""), "decided-is-chosen"},
		"a node learns another value":                   {phx.with(t, "n1.log", `new checksum 1111`, "new checksum 1112"), "decided-is-chosen"},
		"an acceptor forgets its vote":                  {phx.with(t, "n2.log", `(PromiseID 2 .*ID) 1 (AcceptedNodeID) \d+`, "$1 0 $2 0"), "promise-reports-vote"},
		"a promise is repeated after a vote was learnt": {phx.with(t, "n1.log", `\z`, repeatedPromise), "pass"},
		"a vote has no checksum":                        {phx.with(t, "n3.log", `(?i)checksum 2222`, "${0}0").with(t, "n3.log", `22220`, "0"), "pass"},
	} {
		if got := outcome(c.run.check(t, traces.Options{})); !strings.Contains(got, c.want) {
			t.Errorf("%s: got %s, want %s", name, got, c.want)
		}
	}
}

func TestCephClocksMayDiffer(t *testing.T) {
	ceph := exampleRun(t, "ceph")
	for name, log := range ceph.logs {
		for _, shift := range []time.Duration{-50 * time.Millisecond, 50 * time.Millisecond} {
			moved := systemRun{ceph.profile, maps.Clone(ceph.logs)}
			moved.logs[name] = regexp.MustCompile(`(?m)^\S+`).ReplaceAllStringFunc(log, func(text string) string {
				const layout = "2006-01-02T15:04:05.000-0700"
				at, err := time.Parse(layout, text)
				if err != nil {
					t.Fatal(err)
				}
				return at.Add(shift).Format(layout)
			})
			expect(t, fmt.Sprint(name, shift), moved.check(t, traces.Options{}), "pass")
		}
	}
}

func TestASystemsLogsMayStartAnywhere(t *testing.T) {
	for _, profile := range []string{"ceph", "phxpaxos"} {
		whole := exampleRun(t, profile)
		for name, log := range whole.logs {
			late := systemRun{profile, maps.Clone(whole.logs)}
			for line := range strings.Lines(log) {
				late.logs[name] = late.logs[name][len(line):]
				expect(t, name+" after "+line, late.check(t, traces.Options{MidRun: true}), "pass")
			}
		}
	}
}

func TestACephMonitorThatCommitsAlone(t *testing.T) {
	const start = "2026-03-14T09:00:00.000+0000 7f00 10 mon.a@0(leader).paxos(paxos active c 0..0) "
	log := start + "init last_pn: 0 accepted_pn: 0 last_committed: 0\n" + start + "begin for 1 20 bytes\n" + start + "commit_start 1\n"
	alone := checkText(t, log, traces.Options{Profile: "ceph", Acceptors: []string{"a"}})
	if expect(t, "alone", alone, "pass"); alone.Warnings != nil {
		t.Errorf("it warns: %v", alone.Warnings)
	}
	expect(t, "one of three", checkText(t, log, traces.Options{Profile: "ceph", Acceptors: []string{"a", "b", "c"}}), "fail pcon:2:quorum-promised consensus:3:decided-is-chosen")
}

func TestEventOfSeveralLines(t *testing.T) {
	o := traces.Options{Acceptors: []string{"a"}, InitialBallot: "0", Infer: []string{"2a"}, Profile: save(t, t.TempDir(), "p.yaml", `
version: 1
format: text
prefix: '^(?P<by>\w) '
memory: by
rules:
  - {name: vote, match: '^votes in %{int:i}$', emit: {type: 2b, acc: by, bal: 0, slot: i}}
  - {continues: vote, match: '^for (?P<v>\w+)$', emit: {val: v}}
  - {name: apply, match: '^applies$', emit: {type: decide}}
  - {continues: apply, match: '^(?P<v>\w+) in %{int:i}$', emit: {val: v, slot: i}}
  - {name: proposal, match: '^proposes$', emit: {type: 2a, bal: 0}}
  - {continues: proposal, match: '^value (?P<v>\w+)$', emit: {val: v}}
  - {match: '^learns$', emit: {type: decide}}
`)}
	expect(t, "it keeps its place", checkText(t, "a votes in 0\nb learns\na for x\n", o), "pass")
	wrong := checkText(t, "a votes in 0\na for x\nb applies\nb y in 0", o)
	if expect(t, "it ends with the log", wrong, "fail consensus:3:decided-is-chosen"); t.Failed() || wrong.Levels[2].Violations[0].Source != "b applies" {
		t.Fatalf("got %v", wrong)
	}
	expectRefusal(t, "it is never completed", checkText(t, "a proposes\na votes in 0\n", o), 1, `the rule "proposal" at line 11 of the profile starts an event`)
	if cut := checkText(t, "a votes in 0\na for x\na proposes\n", o); outcome(cut) != "pass" || len(cut.Warnings) != 1 || cut.Warnings[0].Line != 3 {
		t.Errorf("a log that ends in the middle of an event: got %v", cut)
	}
	const start = "a votes in 0\na for x\nb applies\n"
	expect(t, "it spans many batches", checkText(t, start+strings.Repeat("c learns\nsome noise in between\n", 9_000)+"b y in 0\n", o), "fail consensus:3:decided-is-chosen")
	// The value has come, but the event is still open while the batch is filled again.
	others := strings.Repeat("c learns\n"+strings.Repeat("noise ", 40)+"\n", 5_000)
	expect(t, "it stays open for many batches", checkText(t, start+others+"b y in 0\n"+others[:len(others)*9/10], o), "fail consensus:3:decided-is-chosen")
	expectRefusal(t, "it is too long", checkText(t, start+strings.Repeat("c learns\n", 10_000)+"b y in 0\n", o), 10_004, "continues the event at run:3")
}

// Some cuts fall in the middle of an event, whose later lines must still count.
func TestASystemsLogsMayBeRotatedAnywhere(t *testing.T) {
	ceph, phx := exampleRun(t, "ceph"), exampleRun(t, "phxpaxos")
	for _, c := range []struct {
		run        systemRun
		name, want string
	}{
		{ceph, "ceph-mon.c.log", "pass"},
		{phx, "n2.log", "pass"},
		{phx.with(t, "n1.log", `new checksum 1111`, "new checksum 1112"), "n1.log", "decided-is-chosen"},
	} {
		rotated := systemRun{c.run.profile, maps.Clone(c.run.logs)}
		for line := range strings.Lines(c.run.logs[c.name]) {
			rotated.logs[c.name+".1"] += line
			rotated.logs[c.name] = rotated.logs[c.name][len(line):]
			if got := outcome(rotated.check(t, traces.Options{})); !strings.Contains(got, c.want) {
				t.Errorf("%s rotated after %s: got %s, want %s", c.name, line, got, c.want)
			}
		}
	}
}

// The spaces give each line a batch of its own, whose memory the next line reuses.
func TestASystemsLinesMayFallInAnyBatch(t *testing.T) {
	for _, profile := range []string{"ceph", "phxpaxos"} {
		run, spread := exampleRun(t, profile), exampleRun(t, profile)
		for name, log := range run.logs {
			spread.logs[name] = strings.ReplaceAll(log, "\n", strings.Repeat(" ", 64<<10)+"\n")
		}
		want, got := run.check(t, traces.Options{}), spread.check(t, traces.Options{})
		if outcome(got) != "pass" || !reflect.DeepEqual(got.Coverage, want.Coverage) {
			t.Errorf("%s: got\n%v\nwant\n%v", profile, got, want)
		}
	}
}

func TestSampleHasTheCommonestKindsOfUnmatchedLine(t *testing.T) {
	o := traces.Options{Acceptors: []string{"a"}, Profile: save(t, t.TempDir(), "p.yaml", "version: 1\nformat: text\nrules: [{match: '^start', emit: {type: 1a, bal: 1}}]")}
	log := "one banner\nits second line\nthe third\nmore of it\nfifth and so\nlast words\n"
	for i := range 3 {
		log += fmt.Sprintf("tick %d\nsent %d bytes\nsent 1%[1]d bytes\n", i, i)
	}
	var got []string
	for _, line := range checkText(t, log, o).Input.Profile.Sample {
		got = append(got, line.Text)
	}
	if want := []string{"sent 0 bytes", "tick 0", "one banner", "its second line", "the third"}; !slices.Equal(got, want) {
		t.Errorf("got %q", got)
	}
}
