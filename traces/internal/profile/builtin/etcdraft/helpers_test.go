package etcdraft_test

import (
	"bytes"
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces"
)

var shortNames = map[string]string{
	"MsgVote": "RequestVoteRequest", "MsgVoteResp": "RequestVoteResponse", "MsgAppResp": "AppendEntriesResponse", "MsgHeartbeatResp": "AppendEntriesResponse",
	"MsgApp": "AppendEntriesRequest", "MsgHeartbeat": "AppendEntriesRequest", "MsgSnap": "AppendEntriesRequest",
}

// expand writes a trace from lines such as "2 Send MsgAppResp log=4 to=1 index=4". A node keeps its
// term, vote, commit, log, role and conf until a line sets them. A message has the node's term, unless mterm is set.
func expand(short string) string {
	var trace strings.Builder
	nodes := map[string]map[string]string{}
	for line := range strings.Lines(strings.TrimSpace(short)) {
		words := strings.Fields(line)
		id, name := words[0], words[1]
		if nodes[id] == nil || name == "InitState" {
			nodes[id] = map[string]string{"term": "0", "vote": "0", "commit": "0", "log": "0", "role": "Follower", "conf": `[["1","2","3"],[]]`}
		}
		node, own := nodes[id], map[string]string{}
		for _, word := range words[2:] {
			if key, value, _ := strings.Cut(word, "="); node[key] != "" {
				node[key] = value
			} else {
				own[key] = value
			}
		}
		message := ""
		if name == "Send" || name == "Receive" {
			number := func(key string) string { return cmp.Or(own[key], "0") }
			name += shortNames[words[2]]
			message = fmt.Sprintf(`,"msg":{"type":%q,"term":%s,"from":%q,"to":%q,"entries":%s,"logTerm":%s,"index":%s,"commit":%s,"vote":"0","reject":%s,"rejectHint":0}`,
				words[2], cmp.Or(own["mterm"], node["term"]), cmp.Or(own["from"], id), cmp.Or(own["to"], id),
				number("entries"), number("logTerm"), number("index"), number("mcommit"), cmp.Or(own["reject"], "false"))
		}
		fmt.Fprintf(&trace, `{"tag":"trace","event":{"name":%q,"nid":%q,"state":{"term":%s,"vote":%q,"commit":%s},"role":"State%s","log":%s,"conf":%s%s}}`+"\n",
			name, id, node["term"], node["vote"], node["commit"], node["role"], node["log"], node["conf"], message)
	}
	return trace.String()
}

// elected has 16 lines, in which node 1 wins term 2 with the vote of node 2, and sends its first entry.
const elected = `
1 Ready term=1 commit=3 log=3
2 Ready term=1 commit=3 log=3
3 Ready term=1 commit=3 log=3
1 BecomeCandidate term=2 vote=1 role=Candidate
1 Send MsgVote to=2 index=3 logTerm=1
1 Ready
1 Receive MsgVoteResp
2 Receive MsgVote from=1 mterm=2 index=3 logTerm=1
2 Send MsgVoteResp term=2 to=1
2 Ready vote=1
1 Receive MsgVoteResp from=2
1 BecomeLeader role=Leader
1 Send MsgAppResp log=4 index=4
1 Send MsgApp to=2 index=3 logTerm=1 entries=1 mcommit=3
1 Ready
1 Receive MsgAppResp index=4
`

const electedLines = 16

func check(t *testing.T, trace string, o traces.Options) report.Trace {
	t.Helper()
	o.Profile = "etcd-raft"
	return traces.Check(t.Context(), "trace", strings.NewReader(trace), o)
}

// outcome gives a trace's error, or else its first violation, or else its verdict.
func outcome(r report.Trace) string {
	if r.Error != nil {
		return r.Error.Error()
	}
	for _, level := range r.Levels {
		if len(level.Violations) > 0 {
			return fmt.Sprintf("%s at %d", level.Violations[0].Rule, level.Violations[0].Line)
		}
	}
	return string(r.Verdict)
}

func writeFiles(t *testing.T, files map[string]string) (folder string) {
	t.Helper()
	folder = t.TempDir()
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(folder, name), []byte(text), 0o644); err != nil {
			t.Fatal(err)
		}
	}
	return folder
}

// byNode splits a trace into a file for each node.
func byNode(trace string) map[string]string {
	files := map[string]string{}
	for line := range strings.Lines(trace) {
		files[gjson.Get(line, "event.nid").Str+".log"] += line
	}
	return files
}

func checkMerged(t *testing.T, files map[string]string) report.Trace {
	t.Helper()
	return traces.CheckFiles(t.Context(), []string{writeFiles(t, files)}, traces.Options{Profile: "etcd-raft", Merge: true}).Traces[0]
}

// events returns those of some types that a trace becomes, each without its origin.
func events(t *testing.T, trace string, types ...string) (found []string) {
	t.Helper()
	var converted bytes.Buffer
	o := traces.Options{Profile: "etcd-raft", Stdin: strings.NewReader(trace)}
	if _, _, err := traces.Convert(t.Context(), &converted, []string{"-"}, o); err != nil {
		t.Fatal(err)
	}
	for line := range strings.Lines(converted.String()) {
		if slices.Contains(types, gjson.Get(line, "type").Str) {
			event, _, _ := strings.Cut(line, `,"origin"`)
			found = append(found, event+"}")
		}
	}
	return found
}
