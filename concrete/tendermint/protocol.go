package tendermint

import (
	"errors"

	"github.com/paxtrace/paxtrace/concrete/tendermint/internal/simulator"
	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

const nilUnlocksKey = "nilUnlocks"

// Protocol describes Tendermint, given its chain.
func Protocol(chain protocol.Chain) *protocol.Protocol {
	fields := []protocol.Field{
		{Name: "acc", Holds: protocol.Sender},
		{Name: "round", Holds: protocol.Round},
		{Name: "val", Holds: protocol.Value, Optional: true, MayBeNone: true, Aliases: []string{"value", "block", "blockid", "blockhash", "hash"}},
		{Name: "received", Holds: protocol.Flag, Optional: true},
	}
	return &protocol.Protocol{
		Name:  "tendermint",
		Chain: chain,
		Words: &report.Words{Slot: "height", Slots: "heights", Ballot: "round", Ballots: "rounds", Acceptor: "validator", Vote: "precommit"},
		Messages: []protocol.Message{
			{Type: "prevote", Kind: prevote, Fields: fields, Says: says},
			{Type: "precommit", Kind: precommit, Fields: fields, Says: says, Answers: []string{"prevote"}, Vote: true},
		},
		Byzantine:   true,
		QuorumSize:  func(n int) int { return int(protocol.OverTwoThirds(int64(n))) },
		QuorumPower: protocol.OverTwoThirds,
		Settings: []protocol.Setting{{
			Key: nilUnlocksKey, Flag: "nil-unlocks", Switch: true, Check: checkSwitch,
			Usage: "tendermint: a polka for nil releases a lock, and a locked validator may not prevote nil",
		}},
		Unseen:   func(s protocol.State, a vocab.Acceptor) bool { return s.(*State).isUnseen(a) },
		Hints:    hints,
		Stall:    stall,
		Symmetry: protocol.Symmetry{Values: true, Ballots: protocol.AboveZero},
		Simulate: simulator.Write,
		Bugs:     []string{"duel", "no-quorum"},
	}
}

func checkSwitch(json string) error {
	if json != "true" && json != "false" {
		return errors.New("give true or false")
	}
	return nil
}

var hints = []protocol.Hint{{
	Rules: []string{keepsLock.Rule}, Flag: "--nil-unlocks",
	If:   "a polka for nil releases a lock by design, as in CometBFT 0.34 to 0.40",
	Cost: "none in safety, but a locked validator may then not prevote nil",
}, {
	Rules: []string{keepsLock.Rule}, Flag: "--nil-unlocks=false",
	If:   "a locked validator prevotes nil by design, as in the paper and CometBFT 1.0",
	Cost: "none in safety, but a polka for nil then releases no lock",
}, {
	Flag: "--mid-run", If: "the log starts in the middle of this height",
	Cost: "a step passes if votes from before the log's start could have made it legal",
	Fits: func(v protocol.Violation) bool {
		for step := range v.History {
			if step.Kind != vocab.Reconfigure {
				return step.Kind != prevote || step.Bal != vocab.Integer(0)
			}
		}
		return false
	},
}}
