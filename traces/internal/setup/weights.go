package setup

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/protocol"
)

// Weights has the power of acceptors, by name. One that it leaves out has 1.
type Weights map[string]int64

// String gives them as JSON, or is empty if there are none.
func (w Weights) String() string {
	var members []string
	for _, name := range slices.Sorted(maps.Keys(w)) {
		members = append(members, jsontext.Quote(name)+":"+strconv.FormatInt(w[name], 10))
	}
	if members == nil {
		return ""
	}
	return "{" + strings.Join(members, ",") + "}"
}

func readWeights(raw string) (Weights, error) {
	if raw[0] != '{' {
		return nil, errors.New(`give each acceptor's power by its name, such as {"a":40,"b":30}`)
	}
	weights := Weights{}
	for key, value := range gjson.Parse(raw).All() {
		if err := weights.add(jsontext.Unquote(key.Raw), value.Raw); err != nil {
			return nil, err
		}
	}
	return weights, nil
}

// AddFlag adds the weights in a flag's value, such as a=40,b=30.
func (w Weights) AddFlag(value string) error {
	for pair := range strings.SplitSeq(value, ",") {
		// A name in base64 may end in "=".
		switch at := strings.LastIndexByte(pair, '='); {
		case strings.TrimSpace(pair) == "":
		case at < 0:
			return errors.New("give each acceptor's power after its name, as in a=40,b=30")
		default:
			if err := w.add(strings.TrimSpace(pair[:at]), FlagJSON(strings.TrimSpace(pair[at+1:]))); err != nil {
				return err
			}
		}
	}
	return nil
}

func (w Weights) add(name, json string) error {
	power, ok := jsontext.Uint(json)
	if !ok || power > math.MaxInt64 {
		return badPower(name, json)
	}
	if earlier, twice := w[name]; twice && earlier != int64(power) {
		return fmt.Errorf("%q is there twice, with different powers: remove one", jsontext.Excerpt(name, 60))
	}
	w[name] = int64(power)
	return nil
}

func errNoWeights(p *protocol.Protocol) error {
	return fmt.Errorf("%s counts acceptors, and takes no weights: give none", p.Name)
}

func badPower(name, power string) error {
	return fmt.Errorf("%q has the power %s: use a whole number from 0 to 2^63-1", jsontext.Excerpt(name, 60), jsontext.Excerpt(power, 60))
}

// weigh returns the power of each member of a config, by acceptor, and their sum. The list is nil if each has 1.
func (s *Setup) weigh(config *vocab.Config, given Weights) (weights []int64, total int64, err error) {
	if len(given) == 0 {
		return nil, int64(config.Members.Len()), nil
	}
	weights = make([]int64, len(s.Roster.All()))
	named, allOne := 0, true
	for a := range config.Members.All() {
		power, isNamed := given[config.Name(a)]
		switch {
		case !isNamed:
			power = 1
		case power < 0:
			return nil, 0, badPower(config.Name(a), strconv.FormatInt(power, 10))
		default:
			named++
		}
		if total > math.MaxInt64-power {
			return nil, 0, errors.New("they add up to more than the limit of 2^63-1: divide them all by one number")
		}
		weights[a], total, allOne = power, total+power, allOne && power == 1
	}
	switch {
	case named < len(given):
		_, err = s.subset(config, slices.Sorted(maps.Keys(given)))
	case total == 0:
		err = errors.New("they are all zero, so there is no quorum: give some acceptor a power of 1 or more")
	case allOne:
		weights = nil
	}
	return weights, total, err
}

// weightsOf returns the weights that give a config, which are nil if each acceptor has 1.
func weightsOf(config *vocab.Config) Weights {
	if config.Phase2.Weights == nil {
		return nil
	}
	weights := Weights{}
	for a := range config.Members.All() {
		weights[config.Name(a)] = config.Phase2.Weights[a]
	}
	return weights
}
