package profile

import (
	"strings"
	"testing"

	"github.com/paxtrace/paxtrace/mapping"
	"github.com/paxtrace/paxtrace/refine/report"
)

func TestTheSpecOfTheFlagsWins(t *testing.T) {
	const rules = "rules: [{emit: {type: ack, node: n, term: t, index: i}}]"
	p, err := parse(mapping.Protocols(), "raft", "p.yaml", []byte("version: 1\n"+rules))
	if err != nil {
		t.Fatal(err)
	}
	const want = `{"type":"ack","node":"a","term":2,"index":3}` + "\n"
	if got, _, err := p.NewMapper("log").Map(nil, `{"n":"a","t":2,"i":3}`); string(got) != want {
		t.Errorf("got %s, %v; want %s", got, err, want)
	}
	_, err = parse(mapping.Protocols(), "pcon", "p.yaml", []byte("version: 1\nheader: {spec: raft}\n"+rules))
	wantProblem(t, err, report.Place{File: "p.yaml", Line: 3}, `unknown event type "ack"`)
}

func TestALabSolutionMayCountFromZero(t *testing.T) {
	source, _ := Source("mit-raft")
	m := mustParse(t, source).NewMapper("log")
	var got []byte
	for line := range strings.Lines(`{"id":1,"rpc":"Raft.RequestVote","from":0,"to":1,"args":{"Term":1,"LastLogIndex":-1,"LastLogTerm":-1}}
{"id":2,"rpc":"Raft.AppendEntries","from":0,"to":1,"args":{"Term":1,"PrevLogIndex":-1,"PrevLogTerm":-1,"Entries":[{"Term":1,"Command":7}],"LeaderCommit":-1}}
{"id":2,"rpc":"Raft.AppendEntries","from":1,"to":0,"reply":{"Term":1,"Success":true}}
{"id":3,"rpc":"Raft.RequestVote","from":1,"to":0,"args":{"Term":2,"LastLogIndex":0,"LastLogTerm":1}}`) {
		var err error
		if got, _, err = m.Map(got, line); err != nil {
			t.Fatal(err)
		}
	}
	const want = `{"type":"campaign","node":0,"term":1,"lastIndex":0,"lastTerm":0}
{"type":"append","node":0,"term":1,"prevIndex":0,"prevTerm":0,"entries":[{"term":1,"val":7}],"commit":0}
{"type":"ack","node":1,"term":1,"index":1,"to":0}
{"type":"campaign","node":1,"term":2,"lastIndex":1,"lastTerm":1}
`
	if string(got) != want {
		t.Errorf("got\n%swant\n%s", got, want)
	}
}
