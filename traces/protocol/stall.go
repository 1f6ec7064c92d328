package protocol

import "github.com/paxtrace/paxtrace/refine/vocab"

// Stall says what the highest ballot lacks, in a slot where nothing is chosen.
type Stall struct {
	// Stage names the step that it lacks, and WaitingFor has the acceptors that have not taken it. Reports leave out the faulty.
	Stage      string
	WaitingFor vocab.Set
	// Says is the rest of a sentence that starts with the ballot, such as "has a proposal, but no quorum of votes".
	Says string
	// Note, if set, is a further remark. Slots are alike if they have the same one.
	Note string
	// MayBeUnlogged is set if the log need not have the votes that chose a value.
	// The slot then counts as chosen once a later one is decided.
	MayBeUnlogged bool
}

// AwaitsPromises is the stall of a ballot that these acceptors have promised, and that has no proposal.
func AwaitsPromises(config *vocab.Config, promised vocab.Set) Stall {
	if config.Phase1.Within(promised) {
		return Stall{Stage: "proposal", Says: "has a quorum of promises, but its leader has proposed nothing"}
	}
	return Stall{Stage: "promises", WaitingFor: config.Members.Minus(promised), Says: "has no quorum of promises"}
}

// AwaitsVotes is the stall of a ballot that has a proposal, and the votes of these acceptors.
func AwaitsVotes(config *vocab.Config, voted vocab.Set) Stall {
	return Stall{Stage: "votes", WaitingFor: config.Members.Minus(voted), Says: "has a proposal, but no quorum of votes"}
}

// StalledRange is the slots from First to Last of a protocol with a WholeRun, which are stalled alike.
type StalledRange struct {
	Stall
	First, Last, Ballot uint64
	// Leader is the ballot's, or Nobody.
	Leader vocab.Acceptor
	// Begun is the event since which they have waited, and Ended the last that concerns them.
	Begun, Ended int
	// Ballots lists the ballots in a row that have chosen nothing, this one last.
	Ballots []Attempt
}

// Attempt is a ballot, and the nodes that tried to lead it.
type Attempt struct {
	Ballot  uint64
	Leaders vocab.Set
}

// Decider is the highest slot that a node has decided, and the event in which it did.
type Decider struct {
	Node vocab.Acceptor
	Slot uint64
	At   int
}
