package simulator

// bugs has a script for each rule.
var bugs = map[string]func(*script){
	"term-kept":           acksDeposedLeader,
	"one-vote-per-term":   votesTwice,
	"one-campaign":        campaignsAgainWithLess,
	"log-known":           claimsUnknownEntry,
	"log-kept":            losesAckedEntry,
	"vote-requested":      votesUnasked,
	"up-to-date":          electsStaleLog,
	"quorum-voted":        leadsOneVoteShort,
	"one-leader":          leadsSameTermByOtherVoters,
	"leader-complete":     leadsWithoutChosenEntry,
	"voters-current":      leadsByOtherVoters,
	"quorums-overlap":     changesTwoVoters,
	"change-after-commit": addsVoterAtOnce,
	"log-matches":         overwritesOwnEntry,
	"entries-sent":        acksUnsentEntry,
	"vote-kept":           losesVote,

	"keeps-promise":        acksDeposedLeader,
	"one-value-per-ballot": votesTwice,
	"safe-at":              electsStaleLog,

	"one-value-chosen":  electsStaleLog,
	"decided-is-chosen": figure8,
	"figure-8":          figure8,
}

// stalls has the scripts that get a run stuck.
var stalls = map[string]func(*script){"eventually-chosen": nobodyAcks, "no-quorum": nobodyAcks, "duel": splitsEachVote}

func nobodyAcks(s *script) { s.lead(s.a, s.term) }

func splitsEachVote(s *script) {
	for term := s.term; term < s.term+12; term++ {
		s.campaign(s.a, term, s.settled)
		s.campaign(s.c, term, s.settled)
	}
}

func acksDeposedLeader(s *script) {
	_, last := s.lead(s.a, s.term)
	s.campaign(s.c, s.term+1, s.settled, s.between...)
	s.ack(s.a, s.term, last)
}

func votesTwice(s *script) {
	s.lead(s.a, s.term)
	s.lead(s.c, s.term)
}

func campaignsAgainWithLess(s *script) {
	_, last := s.lead(s.a, s.term)
	s.campaign(s.c, s.term+1, last)
	s.out.campaign(s.c, s.term+1, s.settled)
}

func claimsUnknownEntry(s *script) {
	s.out.campaign(s.c, s.term, position{s.settled.Index + 1, s.settled.Term})
}

func losesAckedEntry(s *script) {
	s.choose(s.a, s.term)
	s.out.campaign(s.b, s.term+1, s.settled)
}

func votesUnasked(s *script) {
	s.campaign(s.a, s.term, s.settled)
	s.out.vote(s.b, s.term+1, s.a)
}

func electsStaleLog(s *script) {
	s.choose(s.a, s.term)
	s.choose(s.c, s.term+1)
}

func leadsOneVoteShort(s *script) {
	s.campaign(s.a, s.term, s.settled, s.between[1:]...)
	s.send(s.a, s.term, s.entry(s.term))
}

func leadsSameTermByOtherVoters(s *script) {
	s.lead(s.a, s.term)
	s.leadNewNodes(s.term)
}

func leadsWithoutChosenEntry(s *script) {
	s.choose(s.a, s.term)
	s.leadNewNodes(s.term + 1)
}

func leadsByOtherVoters(s *script) { s.leadNewNodes(s.term) }

func changesTwoVoters(s *script) {
	s.choose(s.a, s.term)
	if len(s.acceptors)%2 == 0 {
		// Two more are safe beside an even number, so it replaces two instead.
		s.out.lead(s.a, s.term, &configuration{voters: names[joiners:][:len(s.acceptors)]})
		return
	}
	s.addVoters(2)
}

func addsVoterAtOnce(s *script) {
	s.lead(s.a, s.term)
	s.addVoters(1)
}

func overwritesOwnEntry(s *script) {
	s.out.logsEntries = true // a count would not show it
	s.lead(s.a, s.term)
	s.send(s.a, s.term, s.entry(s.term))
}

func acksUnsentEntry(s *script) {
	_, last := s.lead(s.a, s.term)
	s.out.ack(s.b, s.term, last.Index+1, s.a)
}

func losesVote(s *script) {
	s.campaign(s.a, s.term, s.settled, s.b)
	s.out.state(s.b, s.term, "", s.settled)
}

// figure8 is that of the Raft paper. Every message is legal, but a commits an entry
// of an earlier term by counting its copies, and c then overwrites it.
func figure8(s *script) {
	x, lastOfA := s.lead(s.a, s.term)
	y, lastOfC := s.lead(s.c, s.term+1)

	s.campaign(s.a, s.term+2, lastOfA, s.between...)
	s.ack(s.a, s.term+2, s.send(s.a, s.term+2, x))
	s.out.commit(s.a, lastOfA.Index, x)

	s.campaign(s.c, s.term+3, lastOfC, s.between...)
	s.ack(s.c, s.term+3, s.send(s.c, s.term+3, y, s.entry(s.term+3)))
	s.out.commit(s.c, lastOfC.Index, y)
}
