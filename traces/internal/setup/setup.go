package setup

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/paxtrace/paxtrace/refine"
	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/rules"
	"github.com/paxtrace/paxtrace/traces/internal/terms"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Setup is the constants of a run.
type Setup struct {
	Header   Header
	Catalog  Catalog
	Protocol *protocol.Protocol
	Roster   *Roster
	// Config holds in every slot until a reconfiguration. It is nil if the header
	// has no acceptors: the events can then be read, but not checked.
	Config                                  *vocab.Config
	Initial                                 vocab.Ballot
	PrunesDecided, InOrder, MidRun, Settled bool
	Skew                                    Skew
	// Learners has those that have been listed so far.
	Learners vocab.Set

	// messages are by kind.
	messages [math.MaxUint8 + 1]*Message
	suspects *Suspects
	// good has the good acceptors so far. Faulty is an array so that stores can read
	// the entries that they have been told of while the reader sets others.
	good   vocab.Set
	faulty [vocab.MaxAcceptors]bool
}

// IsFaulty reports whether an acceptor is Byzantine, which it is in every slot or in none.
func (s *Setup) IsFaulty(a vocab.Acceptor) bool { return a != vocab.Nobody && s.faulty[a] }

// setFaulty adds to the faulty acceptors, and gives a config those among its members.
func (s *Setup) setFaulty(config *vocab.Config, listed vocab.Set) {
	for a := range listed.All() {
		if !s.faulty[a] {
			s.faulty[a] = true
		}
	}
	config.Faulty = config.Members.Where(s.IsFaulty)
	s.good = s.good.Union(config.Members.Minus(config.Faulty))
}

// Suspects are acceptors that count as faulty in place of any list.
type Suspects struct {
	Names []string
	// TooMany is set by New if the quorums do not tolerate them.
	TooMany bool
}

// New checks a header. Suspects may be nil.
func New(c Catalog, h Header, suspects *Suspects) (*Setup, error) {
	s := &Setup{Header: h, Catalog: c, Roster: newRoster(), suspects: suspects}
	s.PrunesDecided, s.InOrder, s.MidRun, s.Settled = isOn(h.PrunesDecided), isOn(h.InOrder), isOn(h.MidRun), isOn(h.Settled)
	var err error
	if s.Protocol, err = c.Find(h.Spec); err != nil {
		return nil, err
	}
	if suspects != nil && !s.Protocol.Byzantine {
		return nil, fmt.Errorf("--faulty auto is for %s, and the spec is %s: name that spec, or drop the flag", s.Catalog.byzantine(), s.Protocol.Name)
	}
	if s.MidRun && !TakesMidRun(s.Protocol) {
		return nil, fmt.Errorf("%s can't be checked from the middle of a run: drop --mid-run, and give a log from the start", s.Protocol.Name)
	}
	if slices.ContainsFunc(EventKeys(Catalog{s.Protocol}.Messages()), func(key string) bool { return strings.EqualFold(key, h.GroupBy) }) {
		return nil, fmt.Errorf("events can't be grouped by %q, which has its own meaning in them: name the key of the shard or range", h.GroupBy)
	}
	if h.ClockSkew != "" {
		if s.Skew, err = readSkew(h.ClockSkew); err != nil {
			return nil, err
		}
	}
	if err := s.setMessages(); err != nil {
		return nil, err
	}
	if err := allKnown("rule to allow", h.Allow, c.RuleNames); err != nil {
		return nil, err
	}
	if err := s.readInitial(string(h.InitialBallot)); err != nil {
		return nil, fmt.Errorf("initialBallot: %w", err)
	}
	if s.Protocol.WholeRun != nil {
		return s, s.configureWholeRun()
	}
	if h.Acceptors != nil {
		s.Config, err = s.Configure(h)
	}
	return s, err
}

// TakesMidRun reports whether a protocol can be checked from the middle of a run.
func TakesMidRun(p *protocol.Protocol) bool {
	return p.Unseen != nil || p.WholeRun != nil && p.WholeRun.MidRun
}

// configureWholeRun makes a Config even with no acceptors, since the events may give them.
func (s *Setup) configureWholeRun() (err error) {
	h := s.Header
	switch {
	case len(h.Quorums) > 0:
		return fmt.Errorf("the quorums of %s are majorities, and can't be set: give none", s.Protocol.Name)
	case len(h.Weights) > 0:
		return errNoWeights(s.Protocol)
	case s.InOrder:
		return fmt.Errorf("%s has no rule for the order in which a node applies its log: drop --in-order", s.Protocol.Name)
	case h.Acceptors == nil:
		s.Config = &vocab.Config{Roster: s.Roster.names, Settings: h.Settings, MidRun: s.MidRun, Merged: h.Merged}
	default:
		s.Config, err = s.Configure(h)
	}
	return err
}

func (s *Setup) readInitial(raw string) (err error) {
	switch {
	case raw == "":
		return nil
	case s.Protocol.InitialBallot == nil:
		return fmt.Errorf("%s has no phase 1 to skip: leave it out", s.Protocol.Name)
	case !jsontext.IsValid(raw):
		return fmt.Errorf(`%q is not JSON: give an integer, or an array such as [0,"p1"]`, jsontext.Excerpt(raw, 40))
	}
	s.Initial, err = (&terms.Ballots{DigitsAsNumbers: s.Header.DigitsAsNumbers}).Read(raw)
	return err
}

// Configure makes the constants that a header or a reconfigure event gives, and
// adds its acceptors to the roster.
func (s *Setup) Configure(h Header) (*vocab.Config, error) {
	config := &vocab.Config{Roster: s.Roster.names, Settings: s.Header.Settings, MidRun: s.MidRun, Merged: s.Header.Merged}
	if len(h.Acceptors) == 0 {
		return nil, errors.New("there are no acceptors: list them all, silent ones too")
	}
	if err := s.Roster.Add(h.Acceptors...); err != nil {
		return nil, err
	}
	for _, name := range h.Acceptors {
		a, _ := s.Roster.ByName(name)
		if config.Members.Has(a) {
			return nil, fmt.Errorf("acceptor %q is listed twice: list each once", name)
		}
		config.Members = config.Members.With(a)
	}
	if err := cmp.Or(s.Roster.Add(h.Learners...), s.setQuorums(config, h)); err != nil {
		return nil, err
	}
	if s.Learners = s.Learners.Union(s.Roster.SetOf(h.Learners)); s.suspects != nil {
		if err := s.checkQuorums(config); err != nil {
			return nil, err
		}
		s.setFaulty(config, config.Members.Where(func(a vocab.Acceptor) bool { return slices.Contains(s.suspects.Names, config.Name(a)) }))
		if s.checkQuorums(config) != nil {
			s.suspects.TooMany = true
		}
		return config, nil
	}
	if len(h.Faulty) > 0 && !s.Protocol.Byzantine {
		return nil, fmt.Errorf("only %s has faulty acceptors, and the spec is %s: name that spec, or list none", s.Catalog.byzantine(), s.Protocol.Name)
	}
	listed, err := s.subset(config, h.Faulty)
	if err != nil {
		return nil, fmt.Errorf("faulty: %w", err)
	}
	// An acceptor is good or faulty for the whole run, or a mapping that leaves out the faulty
	// would have to add and drop what it has sent.
	if turned := listed.Where(s.good.Has); !turned.Empty() {
		return nil, fmt.Errorf("faulty: %s counted as good until here: list it as faulty from where it first is an acceptor", config.Names(turned))
	}
	s.setFaulty(config, listed)
	return config, s.checkQuorums(config)
}

func (s *Setup) subset(config *vocab.Config, names []string) (set vocab.Set, err error) {
	for _, name := range names {
		a, ok := s.Roster.ByName(name)
		if !ok || !config.Members.Has(a) {
			return set, fmt.Errorf("%q is not among the acceptors (%s): add it to them, or mend the name", jsontext.Excerpt(name, 60), jsontext.Excerpt(strings.Join(Names(config, config.Members), ", "), 200))
		}
		set = set.With(a)
	}
	return set, nil
}

// CanWaive reports whether allowing a rule has an effect. If only other protocols have the
// rule, they are asked, so that one set of flags serves several specs.
func (s *Setup) CanWaive(rule string) bool {
	known := RulesOf(s.Protocol)
	if !slices.Contains(rules.Names(known), rule) {
		known = s.Catalog.Rules()
	}
	return slices.ContainsFunc(known, func(r refine.Rule) bool { return r.Name == rule && r.Waivable })
}

// NotWaived is the warning for a rule that is allowed, and that no level CanWaive.
func NotWaived(rule string) string {
	return "allowing " + rule + " has no effect, since no level waives it: --against leaves out a whole level"
}

// IsFinal reports whether no other node's message can come to satisfy a rule.
func (s *Setup) IsFinal(rule string) bool {
	return slices.ContainsFunc(RulesOf(s.Protocol), func(r refine.Rule) bool { return r.Name == rule && r.Final })
}
