package simulate

import "slices"

// offer is the content of Spire's offers and answers.
type offer struct {
	round  int
	val    string
	primed bool
}

// offer sends an offer, and acts on the first quorum of answers that comes back.
func (w *world) offer(s *slot, o offer) {
	w.logOffer(s, o)
	var senders tally
	var answers []offer
	w.broadcast(func(name string) {
		if last := s.acceptor(name).answer; last == nil || last.round < o.round {
			w.logAnswer(name, s, o)
		} else if w.oneIn(4) {
			w.logAnswer(name, s, *last)
		}
		answer := *s.acceptor(name).answer
		w.send(func() {
			answers = append(answers, answer)
			if senders.completes(w.cluster.Quorums, name) {
				w.onAnswers(s, answers[:len(senders)], name)
			}
			answers = answers[:len(senders)] // a repeat, or one past the quorum, doesn't count
		})
	})
}

func (w *world) onAnswers(s *slot, answers []offer, node string) {
	round := slices.MaxFunc(answers, func(a, b offer) int { return a.round - b.round }).round
	highest := slices.DeleteFunc(slices.Clone(answers), func(a offer) bool { return a.round < round })
	primed := slices.DeleteFunc(slices.Clone(highest), func(a offer) bool { return !a.primed })
	successor := pick(w.rng, highest).val
	if len(primed) > 0 {
		successor = primed[0].val
	}
	switch {
	case len(highest) < len(answers):
		w.offer(s, offer{round: round, val: successor})
	case len(primed) == len(answers):
		w.logDecision(node, s, successor)
	default:
		split := slices.ContainsFunc(answers, func(a offer) bool { return a.val != successor })
		w.offer(s, offer{round: round + 1, val: successor, primed: !split})
	}
}

func (w *world) logOffer(s *slot, o offer) {
	w.emitIn(s, Event{Type: "offer", Round: &o.round, Val: o.val, Primed: &o.primed})
}

func (w *world) logAnswer(name string, s *slot, o offer) {
	s.acceptor(name).answer = &o
	w.emitIn(s, Event{Type: "answer", Acc: name, Round: new(o.round), Val: o.val, Primed: new(o.primed)})
}
