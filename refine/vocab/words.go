package vocab

import (
	"fmt"
)

// Describe puts a step of Paxos in words, such as `A votes for "x" in ballot 2`. Of any
// other kind of step it can only give the sender, the ballot and the value.
func (c *Config) Describe(s *Step) string {
	who := c.Who(s.Acc)
	switch s.Kind {
	case Reconfigure:
		return fmt.Sprintf("the %ss become %v", s.More.Config.Phase2.Words.OrUsual().Acceptor, s.More.Config)
	case Msg1a:
		return fmt.Sprintf("ballot %v starts", s.Bal)
	case Msg1b:
		return fmt.Sprintf("%s promises ballot %v, %s", who, s.Bal, describeReport(s))
	case Knows:
		if !s.Val.None() {
			return fmt.Sprintf("%s knows that %v is safe in ballot %v", who, s.Val, s.Bal)
		}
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
	case State:
		return fmt.Sprintf("%s is seen at ballot %v, %s", who, s.Bal, describeReport(s))
	case Decide:
		if s.Val.None() {
			return who + " decides"
		}
		return fmt.Sprintf("%s decides %v", who, s.Val)
	}
	text := who + " sends a message"
	if !s.Val.None() {
		text += " with " + s.Val.String()
	}
	if !s.Bal.None() {
		text += " in ballot " + s.Bal.String()
	}
	return text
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
