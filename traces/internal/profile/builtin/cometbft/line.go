package cometbft

import (
	"errors"
	"fmt"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/profile/native"
)

// rule is a kind of line.
type rule int

const (
	ownVote rule = iota
	receivedVote
	endHeight
	step
	other
	noRule rule = -1
)

var ruleNames = [...]string{ownVote: "own vote", receivedVote: "received vote", endHeight: "end of height", step: "step", other: "other"}

// line is one TimedWALMessage. Its strings are JSON, and may share the memory of the chunk.
type line struct {
	native.Line
	rule          rule
	time          string
	height, round uint64
	// startsHeight is set if the log has all that came after it.
	startsHeight bool
	// kind, validator and hash are a vote's.
	kind, validator, hash string
}

// read fills in a line from its JSON.
func (c *chain) read(l *line, members []jsontext.Member) (err error) {
	var message gjson.Result
	for _, member := range members {
		switch member.Key {
		case "time":
			l.time = member.Raw
		case "msg":
			message = gjson.Parse(member.Raw)
		}
	}
	switch value := message.Get("value"); message.Get("type").Str {
	case "tendermint/wal/MsgInfo":
		if l.rule = other; value.Get("msg.type").Str == "tendermint/Vote" {
			err = c.readVote(l, value.Get("msg.value.Vote"), value.Get("peer_key"))
		} else if !value.Get("msg.type").Exists() {
			err = errors.New(`this MsgInfo has no "msg" with a "type": give the lines as wal2json prints them`)
		}
	case "tendermint/wal/EndHeightMessage":
		l.rule, l.startsHeight = endHeight, true
		l.height, err = number(value, "height")
	case "tendermint/event/RoundState":
		l.rule, l.startsHeight = step, value.Get("step").Str == "RoundStepNewHeight"
	case "tendermint/wal/TimeoutInfo":
		l.rule = step
	default:
		if l.rule = noRule; listsValidators(l.Text) {
			err = errors.New("this lists validators, which have to be read before the logs: save it in a file of its own, and give that and not a pipe")
		}
	}
	return err
}

func number(object gjson.Result, key string) (uint64, error) {
	if raw := object.Get(key).Raw; raw != "" {
		if n, ok := jsontext.Uint(raw); ok {
			return n, nil
		}
	}
	return 0, fmt.Errorf("%q is missing, or is no whole number from 0: give the lines as wal2json prints them", key)
}

func (c *chain) readVote(l *line, vote, peer gjson.Result) (err error) {
	if l.height, err = number(vote, "height"); err != nil {
		return err
	}
	if l.round, err = number(vote, "round"); err != nil {
		return err
	}
	kind, _ := number(vote, "type")
	hash, address := vote.Get("block_id.hash"), strings.ToUpper(vote.Get("validator_address").Str)
	if kind != 1 && kind != 2 || hash.Type != gjson.String || address == "" || peer.Type != gjson.String {
		return errors.New(`this vote lacks a "type" of 1 or 2, "block_id.hash", "validator_address" or "peer_key": give the lines as wal2json prints them`)
	}
	if l.kind, l.hash = [...]string{1: `"prevote"`, 2: `"precommit"`}[kind], jsontext.Quote(strings.ToUpper(hash.Str)); hash.Str == "" {
		l.hash = "null"
	}
	if l.rule = ownVote; peer.Str != "" {
		l.rule = receivedVote
	}
	switch l.validator = c.names[address]; {
	case c.sets == nil:
		l.validator = jsontext.Quote(address)
	case !c.knows(l.height) && l.rule == receivedVote:
		l.rule = other // a late vote, of a height before those to check
	case !c.knows(l.height):
		return fmt.Errorf("this vote is of height %d, and the validators are known only from height %d: add the reply of /validators?height=%[1]d", l.height, c.sets[0].height)
	case l.validator == "":
		return fmt.Errorf("no validator set lists %s, which signed this vote: add the reply of /validators?height=%d, or of the height at which it joined", jsontext.Excerpt(address, 60), l.height)
	}
	return nil
}

// knows reports whether the validators of a height are known.
func (c *chain) knows(height uint64) bool {
	return height > 0 && (c.sets == nil || height >= c.sets[0].height)
}
