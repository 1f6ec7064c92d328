package etcdraft_test

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"github.com/paxtrace/paxtrace/traces"
)

func TestEachLineBecomesItsEvent(t *testing.T) {
	trace := expand(elected + `2 Receive MsgApp from=1 index=3 logTerm=1 entries=1 mcommit=3
2 Send MsgAppResp log=4 to=1 index=4
2 Send MsgAppResp to=1 index=9 reject=true
2 Send MsgHeartbeatResp to=1
2 Send MsgAppResp to=3
2 Send MsgVoteResp to=3 reject=true
2 Ready
1 Receive MsgAppResp from=2 index=4
1 Commit commit=4
1 Send MsgHeartbeat to=2 mcommit=4
1 Send MsgSnap to=3 entries=4
1 Commit conf=[["1","18446744073709551615"],["1","2","3"]]
3 Receive MsgSnap from=1 mterm=2 entries=4
3 Send MsgAppResp term=2 commit=4 log=4 to=1 index=4`)
	want := []string{
		`{"type":"campaign","node":"1","term":2,"lastIndex":3,"lastTerm":1}`,
		`{"type":"vote","node":"1","term":2,"for":"1"}`,
		`{"type":"vote","node":"2","term":2,"for":"1"}`,
		`{"type":"lead","node":"1","term":2,"voters":["1","2","3"]}`,
		`{"type":"append","node":"1","term":2,"prevIndex":3,"prevTerm":1,"entries":1,"commit":3}`,
		`{"type":"ack","node":"1","term":2,"index":4,"to":"1"}`,
		`{"type":"ack","node":"2","term":2,"index":4,"to":"1","covered":4}`,
		`{"type":"append","node":"1","term":2,"commit":4}`,
		`{"type":"append","node":"1","term":2,"prevIndex":4}`,
		`{"type":"lead","node":"1","term":2,"voters":["1","18446744073709551615"],"oldVoters":["1","2","3"]}`,
		`{"type":"ack","node":"3","term":2,"index":4,"to":"1","covered":4}`,
	}
	if diff := cmp.Diff(want, events(t, trace, "campaign", "vote", "lead", "append", "ack")); diff != "" {
		t.Error(diff)
	}
	want = []string{`{"type":"commit","node":"2","index":3}`, `{"type":"state","node":"2","term":1,"votedFor":null,"lastIndex":3,"running":true}`}
	if diff := cmp.Diff(want, events(t, expand("2 Ready term=1 commit=3 log=3"), "state", "commit")); diff != "" {
		t.Error(diff)
	}
}

// acked goes on from elected, up to the Ready that has node 2's ack.
const acked = elected + `2 Receive MsgApp from=1 index=3 logTerm=1 entries=1 mcommit=3
2 Send MsgAppResp log=4 to=1 index=4
2 Ready
`

// committed has the leader commit with that ack.
const committed = `1 Receive MsgAppResp from=2 index=4
1 Commit commit=4
1 Ready
`

// overwritten has node 1 replace its own last entry with that of node 3, in a term that it has stored before.
const overwritten = elected + `3 Send MsgVote term=3 vote=3 role=Candidate to=2 index=3 logTerm=1
3 Ready
3 Receive MsgVoteResp
2 Receive MsgVote from=3 mterm=3 index=3 logTerm=1
2 Send MsgVoteResp term=3 vote=3 to=3
2 Ready
3 Receive MsgVoteResp from=2
3 BecomeLeader role=Leader
3 Send MsgApp log=4 to=1 index=3 logTerm=1 entries=1 mcommit=3
3 Ready
3 Receive MsgAppResp index=4
1 Ready term=3 vote=0 role=Follower
1 Receive MsgApp from=3 index=3 logTerm=1 entries=1 mcommit=3
1 Send MsgAppResp to=3 index=4
1 Ready
1 InitState
1 BecomeFollower term=3 commit=3 log=4
`

var runs = map[string]struct {
	trace, want string
	// needsOneFile is set if the files of single nodes can't tell the same.
	needsOneFile bool
}{
	"no crash": {trace: acked + committed, want: "pass"},
	"a crash before the write": {want: "pass", trace: acked + `2 InitState
2 BecomeFollower term=2 vote=1 commit=3 log=3
2 Ready`},
	"a crash before the Ready": {want: "pass", trace: elected + `3 Receive MsgVote from=1 mterm=2 index=3 logTerm=1
3 Send MsgVoteResp term=2 to=1
3 InitState
3 BecomeFollower term=1 commit=3 log=3
3 Ready`},
	"a crash after the write": {want: "pass", trace: acked + `2 InitState
2 ApplyConfChange
2 BecomeFollower term=2 vote=1 commit=3 log=4
` + committed},
	"a commit index that was not synced": {want: "pass", trace: acked + `2 InitState
2 BecomeFollower term=2 vote=1 commit=2 log=4
2 Send MsgVote term=3 vote=2 role=Candidate to=3 index=4 logTerm=2
2 Ready
2 Receive MsgVoteResp
` + committed},
	"a campaign that was never sent": {want: "pass", trace: elected + `3 Receive MsgApp from=1 mterm=2 index=3 logTerm=1 entries=1 mcommit=3
3 Send MsgAppResp term=2 log=4 to=1 index=4
3 Send MsgVote term=3 vote=3 role=Candidate to=2 index=4 logTerm=2
3 Ready
3 InitState
3 BecomeFollower term=1 commit=3 log=3
3 Send MsgVote term=3 vote=3 role=Candidate to=2 index=3 logTerm=1
3 Ready`},
	"an earlier copy of an ack shows nothing of a later batch": {want: "pass", trace: acked + `1 Send MsgApp log=5 to=2 index=4 logTerm=2 entries=1 mcommit=3
2 Receive MsgApp from=1 index=3 logTerm=1 entries=1 mcommit=3
2 Send MsgAppResp to=1 index=4
2 Ready
2 Receive MsgApp from=1 index=3 logTerm=1 entries=1 mcommit=3
2 Send MsgAppResp to=1 index=4
2 Receive MsgApp from=1 index=4 logTerm=2 entries=1 mcommit=3
2 Send MsgAppResp log=5 to=1 index=5
2 Ready
1 Receive MsgAppResp from=2 index=4
2 InitState
2 BecomeFollower term=2 vote=1 commit=3 log=4`},
	"two campaigns in a batch": {want: "pass", trace: elected + `3 Send MsgVote term=3 vote=3 role=Candidate to=2 index=3 logTerm=1
3 Send MsgVote term=4 to=1 index=3 logTerm=1
3 Ready
1 Receive MsgVote from=3 mterm=4 index=3 logTerm=1
2 Receive MsgVote from=3 mterm=3 index=3 logTerm=1
2 Send MsgVoteResp term=3 vote=3 to=3
2 Ready
2 Ready`},
	"a receipt before the Ready is logged": {want: "pass", trace: strings.TrimSuffix(acked, "2 Ready\n") + committed + "2 Ready"},
	"an overwrite that was not stored": {want: "pass", trace: overwritten + `1 Send MsgVote term=4 vote=1 role=Candidate to=2 index=4 logTerm=2
1 Ready`},
	"an overwrite that a vote shows was not stored": {want: "pass", trace: overwritten + `2 Send MsgVote term=4 vote=2 log=4 role=Candidate to=1 index=4 logTerm=2
2 Ready
1 Receive MsgVote from=2 mterm=4 index=4 logTerm=2
1 Send MsgVoteResp term=4 to=2
1 Ready vote=2`},
	"an overwrite that an append shows was not stored": {want: "pass", trace: overwritten + `1 Receive MsgApp from=3 index=4 logTerm=3
1 Send MsgAppResp to=3 index=4 reject=true
1 Send MsgVote term=4 vote=1 role=Candidate to=2 index=4 logTerm=2
1 Ready`},
	"an overwrite that was stored": {want: "pass", trace: overwritten + `3 Receive MsgAppResp from=1 index=4
3 Commit commit=4
3 Ready`},
	"entries that were stored without their term": {want: "pass", trace: elected + `3 Receive MsgApp from=1 mterm=2 index=3 logTerm=1 entries=1 mcommit=3
3 Send MsgAppResp term=2 log=4 to=1 index=4
3 Ready
3 InitState
3 BecomeFollower term=1 commit=3 log=4
3 Send MsgVote term=2 vote=3 role=Candidate to=2 index=4 logTerm=2
3 Ready`},
	"a lone voter": {want: "pass", trace: `1 InitState
1 BecomeFollower
1 Ready term=1 commit=1 log=1 conf=[["1"],[]]
1 BecomeCandidate term=2 vote=1 role=Candidate
1 Ready
1 Receive MsgVoteResp
1 BecomeLeader role=Leader
1 Ready log=2
1 InitState
1 BecomeFollower term=2 vote=1 commit=1 log=2 conf=[["1"],[]]
1 BecomeCandidate term=3 role=Candidate
1 Ready
1 Receive MsgVoteResp
1 BecomeLeader role=Leader
1 Ready log=3
1 Receive MsgAppResp index=3
1 Ready commit=3`},
	"a first snapshot with no HardState": {want: "pass", trace: `1 InitState
1 BecomeFollower commit=2 log=2
2 InitState
2 BecomeFollower commit=2 log=2
1 Send MsgVote term=1 vote=1 role=Candidate to=2 index=2 logTerm=1
1 Ready
1 Receive MsgVoteResp
2 Receive MsgVote from=1 mterm=1 index=2 logTerm=1
2 Send MsgVoteResp term=1 to=1
2 Ready vote=1
1 Receive MsgVoteResp from=2
1 BecomeLeader role=Leader
1 Send MsgApp log=3 to=2 index=2 logTerm=1 entries=1 mcommit=2
1 Ready
1 Receive MsgAppResp index=3`},

	"a lost vote": {want: fmt.Sprint("vote-kept at ", electedLines+8), trace: acked + committed + `2 InitState
2 BecomeFollower term=2 commit=3 log=4`},
	"a lost tail": {want: fmt.Sprint("log-kept at ", electedLines+8), needsOneFile: true, trace: acked + committed + `2 InitState
2 BecomeFollower term=2 vote=1 commit=3 log=3`},
	"an ack that got out before a write that never came": {want: fmt.Sprint("log-kept at ", electedLines+9), needsOneFile: true, trace: acked + `2 InitState
2 BecomeFollower term=2 vote=1 commit=3 log=3
` + committed + "2 Ready"},
	"an ack beyond the append": {want: fmt.Sprint("entries-sent at ", electedLines+2), needsOneFile: true, trace: elected + `2 Receive MsgApp from=1 index=3 logTerm=1 mcommit=3
2 Send MsgAppResp log=4 to=1 index=4
2 Ready`},
	"a commit with an ack that is only queued": {want: fmt.Sprint("decided-is-chosen at ", electedLines+4), needsOneFile: true, trace: acked + "1 Ready commit=4"},
}

func TestRuns(t *testing.T) {
	for name, run := range runs {
		t.Run(name, func(t *testing.T) {
			trace := expand(run.trace)
			if got := outcome(check(t, trace, traces.Options{})); got != run.want {
				t.Errorf("got %s, want %s", got, run.want)
			}
			rule, _, _ := strings.Cut(run.want, " at ")
			if got := outcome(checkMerged(t, byNode(trace))); !run.needsOneFile && !strings.HasPrefix(got, rule) {
				t.Errorf("a file for each node gives %s, want %s", got, rule)
			}
		})
	}
}

func TestALostTailFailsInAFileForEachNode(t *testing.T) {
	if got := checkMerged(t, byNode(expand(runs["a lost tail"].trace))); got.Verdict != "fail" {
		t.Error(outcome(got))
	}
}

func TestABatchGoesOnInTheNextRotatedFile(t *testing.T) {
	files := byNode(expand(runs["a crash before the write"].trace))
	cut := strings.LastIndex(files["2.log"], `{"tag":"trace","event":{"name":"InitState"`)
	files["2.log.1"], files["2.log"] = files["2.log"][:cut], files["2.log"][cut:]
	if got := outcome(checkMerged(t, files)); got != "pass" {
		t.Error(got)
	}
}

// Group 1's receipt of an ack must not count the same ack of group 2, which a crash drops.
func TestGroupsAreKeptApart(t *testing.T) {
	var trace strings.Builder
	lines := [][]string{strings.SplitAfter(expand(acked+committed), "\n"), strings.SplitAfter(expand(runs["a crash before the write"].trace), "\n")}
	for i := range len(lines[0]) - 1 {
		for group := range lines {
			label := fmt.Sprintf([]string{`{"range":%d,`, `{"range":"%d",`}[i%2], group+1)
			trace.WriteString(strings.Replace(lines[group][i], "{", label, 1))
		}
	}
	if got := outcome(check(t, trace.String(), traces.Options{GroupBy: "range"})); got != "pass" {
		t.Error(got)
	}
	if got := check(t, trace.String(), traces.Options{}); got.Verdict != "fail" {
		t.Errorf("as one group, got %s", outcome(got))
	}
}

// An event that waits while many chunks go by keeps its line and its text, with any number of jobs.
func TestAnEventOutlivesItsChunk(t *testing.T) {
	trace := expand(elected + "3 Send MsgAppResp term=2 log=9 to=1 index=9\n" + strings.Repeat("1 Send MsgHeartbeat to=2 mcommit=3\n1 Ready\n", 8000))
	for _, jobs := range []int{1, 4} {
		got := check(t, trace, traces.Options{Jobs: jobs})
		if want := fmt.Sprint("entries-sent at ", electedLines+1); outcome(got) != want {
			t.Fatalf("with %d jobs, got %s, want %s", jobs, outcome(got), want)
		}
		if shown := got.Levels[0].Violations[0].Source; !strings.Contains(shown, `"name":"SendAppendEntriesResponse","nid":"3"`) {
			t.Errorf("with %d jobs, the line is not quoted: %s", jobs, shown)
		}
	}
}
