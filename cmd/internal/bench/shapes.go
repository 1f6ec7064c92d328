package main

import _ "embed"

// shape is a kind of workload.
type shape struct {
	name  string
	write func(*workload)
	// flags are those that check needs, and status is the one that it must exit with.
	flags  []string
	status int
	// profile is the YAML of a profile that is not built in.
	profile string
	// text is true if the lines are not JSON, so that the yardsticks cannot read them.
	text bool
}

var (
	//go:embed text.yaml
	textProfile string
	//go:embed nested.yaml
	nestedProfile string
)

var shapes = []shape{
	{name: "log", write: func(w *workload) { w.replicatedLog(1000, false) }},
	{name: "duel", write: (*workload).duel},
	{name: "keys", write: (*workload).keys},
	{name: "pbft", write: func(w *workload) { w.pbft(4, false) }},
	{name: "pbft100", write: func(w *workload) { w.pbft(100, false) }},
	{name: "shuffled", write: func(w *workload) { w.pbft(16, true) }},
	{name: "leaders", write: func(w *workload) { w.replicatedLog(2, false) }},
	{name: "pruned", write: func(w *workload) { w.replicatedLog(10, true) }, flags: []string{"--prunes-decided"}},
	{name: "failures", write: (*workload).failures, status: 1},
	{name: "flood", write: (*workload).flood},
	{name: "values", write: (*workload).values},
	{name: "late", write: (*workload).late},
	{name: "merge", write: (*workload).perNode, flags: []string{"--merge"}},
	{name: "states", write: (*workload).states},
	{name: "groups", write: (*workload).groups, flags: []string{"--group-by", "shard", "--in-order"}},
	{name: "midrun", write: (*workload).midRun, flags: []string{"--mid-run", "--infer", "self"}},
	{name: "spire", write: (*workload).spire},
	{name: "profile", write: (*workload).native, flags: []string{"--profile", "cocagne", "--acceptors", "r0,r1,r2"}},
	{name: "text", write: (*workload).textLog, profile: textProfile, text: true},
	{name: "nested", write: (*workload).nestedLog, profile: nestedProfile},
	{name: "etcd", write: (*workload).etcd, flags: []string{"--profile", "etcd-raft"}},
	{name: "raft", write: func(w *workload) { w.raft(1000) }},
	{name: "elections", write: func(w *workload) { w.raft(2) }},
	{name: "cut-off", write: (*workload).cutOff},
	{name: "joiner", write: (*workload).joiner, flags: []string{"--prunes-decided"}},
	{name: "views", write: (*workload).views, flags: []string{"--prunes-decided"}},
	{name: "lagging", write: (*workload).lagging, flags: []string{"--merge", "--lenient"}},
	{name: "trusted", write: (*workload).trusted, flags: []string{"--mid-run"}},
	{name: "weights", write: (*workload).weights},
}
