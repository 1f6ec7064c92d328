package vocab

import (
	"fmt"
	"strings"
)

// Describe puts a step in words, such as `A votes for "x" in ballot 2`.
func (c *Config) Describe(s *Step) string {
	who := c.Who(s.Acc)
	switch s.Kind {
	case Reconfigure:
		return fmt.Sprintf("the acceptors become %v", s.More.Config)
	case Msg1a:
		return fmt.Sprintf("ballot %v starts", s.Bal)
	case Msg1b:
		return fmt.Sprintf("%s promises ballot %v, %s", who, s.Bal, describeReport(s))
	case Knows:
		if s.More == nil {
			return fmt.Sprintf("%s learns the promises for ballot %v", who, s.Bal)
		}
		return fmt.Sprintf("%s learns the promises for ballot %v of %s", who, s.Bal, c.Names(s.More.From))
	case Msg1c:
		return fmt.Sprintf("ballot %v announces %v", s.Bal, s.Val)
	case Msg2a:
		return fmt.Sprintf("ballot %v proposes %v", s.Bal, s.Val)
	case Msg2av:
		return fmt.Sprintf("%s vouches for %v", who, s.Vote())
	case Msg2b:
		return fmt.Sprintf("%s votes for %v", who, s.Vote())
	case Offer:
		return fmt.Sprintf("round %v offers %s", s.Bal, primed(s))
	case Answer:
		return fmt.Sprintf("%s answers round %v with %s", who, s.Bal, primed(s))
	case State:
		return fmt.Sprintf("%s is seen at ballot %v, %s", who, s.Bal, describeReport(s))
	}
	return fmt.Sprintf("%s decides %v", who, s.Val)
}

func describeReport(s *Step) string {
	text := "no vote"
	if !s.MBal.None() {
		text = fmt.Sprintf("last vote %v", s.Report())
	}
	if len(s.M2av()) > 0 {
		text += ", vouched for " + ListVotes(s.M2av())
	}
	return text
}

func primed(s *Step) string {
	if s.Primed {
		return s.Val.String() + ", primed"
	}
	return s.Val.String() + ", unprimed"
}

// but makes the sentence "<the step>, but <reason>."
func (c *Config) but(s *Step, reason string) string {
	text := c.Describe(s)
	switch {
	case s.Kind == Msg1b:
		text = fmt.Sprintf("%s promises ballot %v", c.Who(s.Acc), s.Bal)
	case s.Acc == Nobody:
		text = strings.ToUpper(text[:1]) + text[1:]
	}
	return text + ", but " + reason + "."
}
