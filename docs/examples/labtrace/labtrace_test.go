package labtrace

import (
	"bytes"
	"encoding/gob"
	"os"
	"path/filepath"
	"testing"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces"
)

type (
	voteArgs  struct{ Term, LastLogIndex, LastLogTerm int }
	voteReply struct{ VoteGranted bool }
	entry     struct{ Term, Command int }

	appendArgs struct {
		Term, PrevLogIndex, PrevLogTerm, LeaderCommit int
		Entries                                       []entry
	}
	appendReply struct{ Success bool }

	applyMsg struct {
		CommandValid          bool
		Command, CommandIndex int
	}
)

// peer stands for a Raft, and a pointer to an int for a ClientEnd.
type peer struct {
	ends    []*int
	applyCh chan applyMsg
}

func start(id, term, votedFor, lastIndex int) *peer {
	p := &peer{[]*int{new(int), new(int), new(int)}, make(chan applyMsg)}
	Start(id, p.ends, p.applyCh)
	State(id, term, votedFor, lastIndex)
	Made(id, p)
	return p
}

// elect opens a log in which peer 1 votes for peer 0 in term 1, and stores its first entry.
func elect(t *testing.T) (path string, peers []*peer) {
	t.Setenv(pathVariable, "")
	t.Cleanup(Close)
	path = filepath.Join(t.TempDir(), "traces", "run.jsonl")
	Open(path, 3)
	peers = []*peer{start(0, 0, -1, 0), start(1, 0, -1, 0), start(2, 0, -1, 0)}
	askVote(peers[0], 1, peers[1])
	request := Request(peers[0].ends[1], "Raft.AppendEntries", appendArgs{Term: 1, Entries: []entry{{1, 100}}}, nil)
	Reply(peers[1], "Raft.AppendEntries", request, appendReply{true})
	return path, peers
}

func askVote(candidate *peer, to int, voter *peer) {
	request := Request(candidate.ends[to], "Raft.RequestVote", voteArgs{Term: 1}, nil)
	Reply(voter, "Raft.RequestVote", request, voteReply{true})
}

func check(t *testing.T, path string, want report.Verdict) report.Level {
	t.Helper()
	log, err := os.ReadFile(path)
	if err != nil {
		t.Fatal(err)
	}
	got := traces.Check(t.Context(), path, bytes.NewReader(log), traces.Options{Profile: "mit-raft"})
	if got.Verdict != want {
		t.Fatalf("verdict %v (%v), want %v, of:\n%s", got.Verdict, got.Error, want, log)
	}
	return got.Levels[0]
}

func TestACorrectRunPasses(t *testing.T) {
	path, peers := elect(t)
	Applied(peers[0].applyCh, applyMsg{true, 100, 1})
	Crash(1)
	start(1, 1, 0, 1)
	if steps := check(t, path, report.Pass).Steps; steps["Vote"] != 1 || steps["Lead"] != 1 || steps["Ack"] != 2 {
		t.Errorf("steps %v, want one Vote, one Lead, and the Acks of leader and follower", steps)
	}

	Applied(peers[2].applyCh, applyMsg{true, 200, 1})
	check(t, path, report.Fail)
}

func TestALostVoteIsCaught(t *testing.T) {
	for rule, restart := range map[string]func(){
		"vote-kept": func() {
			Crash(1)
			start(1, 1, -1, 1)
		},
		// With no State line, and as a new process, which finds the log by itself.
		"one-vote-per-term": func() {
			Close()
			voter := &peer{applyCh: make(chan applyMsg)}
			Start(1, voter.ends, voter.applyCh)
			Made(1, voter)
			askVote(start(2, 0, -1, 0), 1, voter)
		},
	} {
		t.Run(rule, func(t *testing.T) {
			path, _ := elect(t)
			restart()
			if got := check(t, path, report.Fail).Violations; len(got) == 0 || got[0].Rule != rule || got[0].Node != "1" {
				t.Errorf("violations %v, want %s by peer 1", got, rule)
			}
		})
	}
}

func TestACrashedPeerIsNotLogged(t *testing.T) {
	path, peers := elect(t)
	Crash(1)
	// Each of these would break a rule.
	askVote(peers[2], 1, peers[1])
	askVote(peers[1], 2, peers[2])
	Applied(peers[1].applyCh, applyMsg{true, 200, 1})
	check(t, path, report.Pass)
}

func TestTheHandlerStillDecodesItsArgs(t *testing.T) {
	_, peers := elect(t)
	sent := voteArgs{2, 5, 1}
	var encoded bytes.Buffer
	if err := gob.NewEncoder(&encoded).Encode(sent); err != nil {
		t.Fatal(err)
	}
	request := Request(peers[0].ends[1], "Raft.RequestVote", sent, encoded.Bytes())
	var got voteArgs
	if err := gob.NewDecoder(bytes.NewReader(request)).Decode(&got); err != nil || got != sent {
		t.Errorf("decoded %v, %v, want %v", got, err, sent)
	}
}
