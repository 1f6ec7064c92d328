package raft

import (
	"errors"
	"fmt"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/concrete/raft/internal/simulator"
	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// The kinds of message. A commit is of kind Decide.
const (
	campaignKind = protocol.OwnKind + iota
	voteKind
	leadKind
	appendKind
	ackKind
)

// Where an event has its fields.
const (
	termField      = iota
	indexField     // index, lastIndex or prevIndex
	indexTermField // the term of that entry: entryTerm, lastTerm or prevTerm
	otherField     // for, to or votedFor
	boundField     // commit or covered
	entriesField
	votersField
	oldVotersField
	runningField = boundField
)

// Protocol describes Raft.
func Protocol() *protocol.Protocol {
	return &protocol.Protocol{
		Name: "raft", Messages: messages(),
		WholeRun: &protocol.WholeRun{Start: start, Says: says, MidRun: true},
		Words:    &report.Words{Slot: "index", Slots: "indexes", Ballot: "term", Ballots: "terms", Acceptor: "node", Vote: "ack"},
		Settings: []protocol.Setting{
			{
				Key: "parallelWrites", Flag: "parallel-writes", Switch: true, Check: checkSwitch,
				Usage: "raft: a node sends before its own disk has it, and logs its own vote and acks apart",
			},
			{
				Key: "initialLog", Flag: "initial-log", FromFlag: initialLogFromFlag, Check: func(json string) error { _, err := readInitialLog(json); return err },
				Usage: "raft: the last entry, as `INDEX:TERM`, of a log that every node starts with",
			},
		},
		Hints: []protocol.Hint{{
			Rules: []string{oneVotePerTerm.Rule, termKept.Rule, voteKept.Rule, logKept.Rule, upToDate.Rule}, Flag: "--parallel-writes",
			If:   "a node sends requests before its own disk has the vote or the entries",
			Cost: "only the votes and acks that it logs for itself bind a candidate or a leader",
		}},
		Simulate: simulator.Write, Bugs: []string{"figure-8", "duel", "no-quorum"},
	}
}

func messages() []protocol.Message {
	number := func(name string, at int, aliases ...string) protocol.Field {
		return protocol.Field{Name: name, Holds: protocol.Number, At: at, Aliases: aliases}
	}
	optional := func(f protocol.Field) protocol.Field {
		f.Optional = true
		return f
	}
	var (
		node      = protocol.Field{Name: "node", Holds: protocol.Sender}
		term      = protocol.Field{Name: "term", Holds: protocol.Round, At: termField, Aliases: []string{"currentterm"}}
		lastIndex = number("lastIndex", indexField, "lastlogindex")
		lastTerm  = number("lastTerm", indexTermField, "lastlogterm")
		voters    = protocol.Field{Name: "voters", Holds: protocol.Nodes, At: votersField, Optional: true}
		oldVoters = protocol.Field{Name: "oldVoters", Holds: protocol.Nodes, At: oldVotersField, Optional: true, Aliases: []string{"votersoutgoing"}}
	)
	return []protocol.Message{
		{Type: "campaign", Kind: campaignKind, Fields: []protocol.Field{node, term, lastIndex, lastTerm}, Aliases: []string{"requestvote"}},
		{
			Type: "vote", Kind: voteKind, Answers: []string{"campaign"}, Aliases: []string{"grant", "votegranted", "requestvotereply"},
			Fields: []protocol.Field{node, term, {Name: "for", Holds: protocol.Node, At: otherField}},
		},
		{Type: "lead", Kind: leadKind, Fields: []protocol.Field{node, term, voters, oldVoters}, Aliases: []string{"leader", "elected", "becomeleader"}},
		{Type: "append", Kind: appendKind, Aliases: []string{"appendentries", "heartbeat", "installsnapshot"}, Fields: []protocol.Field{
			node, term, optional(number("prevIndex", indexField, "prevlogindex")), optional(number("prevTerm", indexTermField, "prevlogterm")),
			{Name: "entries", Holds: protocol.Entries, At: entriesField, Optional: true},
			optional(number("commit", boundField, "leadercommit", "commitindex")), voters, oldVoters,
		}},
		{Type: "ack", Kind: ackKind, Vote: true, Answers: []string{"append"}, Aliases: []string{"appendentriesreply", "appendreply"}, Fields: []protocol.Field{
			node, term, number("index", indexField), {Name: "to", Holds: protocol.Node, At: otherField, Optional: true}, optional(number("covered", boundField)),
		}},
		{Type: "commit", Kind: vocab.Decide, Local: true, Aliases: []string{"apply", "applied", "committed"}, Fields: []protocol.Field{
			node, number("index", indexField), optional(number("entryTerm", indexTermField, "term", "logterm")),
			{Name: "val", Holds: protocol.Value, Optional: true, Aliases: []string{"value", "command", "cmd"}},
		}},
		{Type: "state", Kind: vocab.State, Local: true, Fields: []protocol.Field{
			node, optional(term), {Name: "votedFor", Holds: protocol.Node, At: otherField, Optional: true, MayBeNone: true, Aliases: []string{"vote"}},
			optional(lastIndex), optional(lastTerm), {Name: "running", Holds: protocol.Flag, At: runningField, Optional: true},
		}},
	}
}

func start(config *vocab.Config, monitor *refine.Monitor) protocol.Run {
	s := &state{
		config: config, parallelWrites: config.Settings["parallelWrites"] == "true", terms: map[uint64]*term{},
		initial: newLeader(vocab.Nobody, 0, log{}), acceptors: voters{current: config.Members}, latestVoters: voters{current: config.Members},
	}
	s.initial.isInitial = true
	r := &run{state: s, monitor: monitor, consensus: &consensus{raft: s}}
	r.chain = chain(s, r.consensus).Start(monitor)
	// Mid-run, the first campaign's log is that of earlier leaders.
	if json, given := config.Settings["initialLog"]; given || config.MidRun {
		last, _ := readInitialLog(json) // it has been checked
		r.setInitial(last)
	}
	return r
}

func checkSwitch(json string) error {
	if json != "true" && json != "false" {
		return errors.New("give true or false")
	}
	return nil
}

func readInitialLog(json string) (position, error) {
	index, indexErr := strconv.ParseUint(gjson.Get(json, "index").Raw, 10, 63)
	term, termErr := strconv.ParseUint(gjson.Get(json, "term").Raw, 10, 63)
	if indexErr != nil || termErr != nil {
		return position{}, errors.New(`give the last entry of the log that every node starts with, such as {"index":1,"term":1}`)
	}
	return position{index, term}, nil
}

func initialLogFromFlag(value string) (string, error) {
	index, term, _ := strings.Cut(value, ":")
	last, err := readInitialLog(fmt.Sprintf(`{"index":%s,"term":%s}`, index, term))
	if err != nil || strings.Trim(index+term, "0123456789") != "" {
		return "", errors.New("give the index and the term of the last entry, as in 1:1")
	}
	return fmt.Sprintf(`{"index":%d,"term":%d}`, last.index, last.term), nil
}
