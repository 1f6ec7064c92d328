package spire

import (
	"github.com/paxtrace/paxtrace/concrete/internal/simulate"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Protocol describes Spire, given its chain.
func Protocol(chain protocol.Chain) *protocol.Protocol {
	fields := []protocol.Field{{Name: "round", Holds: protocol.Round}, {Name: "val", Holds: protocol.Value}, {Name: "primed", Holds: protocol.Flag}}
	return &protocol.Protocol{
		Name:  "spire",
		Chain: chain,
		Messages: []protocol.Message{
			{Type: "offer", Kind: vocab.Offer, Fields: fields, Says: says},
			{
				Type: "answer", Kind: vocab.Answer, Fields: append([]protocol.Field{{Name: "acc", Holds: protocol.Sender}}, fields...),
				Says: says, Answers: []string{"offer"}, Vote: true,
			},
		},
		QuorumPower: protocol.OverHalf,
		Stall:       stall,
		Symmetry:    protocol.Symmetry{Values: true, Ballots: protocol.AboveZero},
		Variables:   variables,
		Simulate:    simulator.Write,
		Bugs:        simulate.StallNames,
	}
}
