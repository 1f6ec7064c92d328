// Package mapping has the refinement mappings, under the names that their sources
// give them, and the chains that they link. Each built-in spec has a file here.
//
// A mapping keeps no state. It compares what its level now implies with what the level
// above already has. So it stays exact after its own level has failed.
package mapping

import (
	"slices"

	"github.com/paxtrace/paxtrace/concrete/raft"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Protocols lists the built-in protocols. The first is the default.
func Protocols() []*protocol.Protocol { return slices.Clone(builtIn) }

var builtIn = []*protocol.Protocol{
	paxosProtocol,
	pconProtocol,
	bpconProtocol,
	votingProtocol,
	eagerVotingProtocol,
	relationalProtocol,
	spireProtocol,
	raft.Protocol(),
	tendermintProtocol,
}
