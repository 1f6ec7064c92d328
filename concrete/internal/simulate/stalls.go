package simulate

// StallNames are the bugs that get a run stuck, beside the rule eventually-chosen. Such a run is only that one slot.
var StallNames = []string{"duel", "no-quorum"}

// DuelLength is how many ballots a duel has.
const DuelLength = 12

// paxosStalls suit any protocol that has promises and votes.
var paxosStalls = Bugs{
	"no-quorum": func(s *Script) {
		s.Prepare(s.First.Bal, s.Left...)
		s.Propose(s.First, s.Left)
		s.vote(s.First, s.Few...)
	},
	"duel": func(s *Script) {
		for i := range DuelLength {
			v, quorum := s.First, s.Left
			if i%2 == 1 {
				v, quorum = s.Second, s.Right
			}
			v.Bal = 1 + i
			s.Prepare(v.Bal, quorum...)
			s.Propose(v, quorum)
		}
	},
}

// stall returns the script of a bug that gets a run stuck, or nil.
func (spec *Spec) stall(bug string) func(*Script) {
	if bug == "eventually-chosen" {
		bug = "no-quorum"
	}
	return Join(paxosStalls, spec.Stalls)[bug]
}
