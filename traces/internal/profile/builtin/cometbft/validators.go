package cometbft

import (
	"cmp"
	"crypto/sha256"
	"encoding/base64"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
	"github.com/paxtrace/paxtrace/traces/internal/profile/native"
)

// chain is what the genesis file and the replies of /validators say.
type chain struct {
	// sets has the lowest height first. Each differs from the one before.
	sets []*validatorSet
	// names has the JSON of each validator's name, by its address.
	names map[string]string
}

// validatorSet is the validators from one height on.
type validatorSet struct {
	from   report.Place
	height uint64
	powers map[string]uint64
	// total is how many validators there are, on all the pages of a reply.
	total uint64
}

// unwrap returns what is inside an RPC's reply, which may be a genesis file too.
func unwrap(object gjson.Result) gjson.Result {
	for _, key := range []string{"result", "genesis"} {
		if inner := object.Get(key); inner.IsObject() {
			object = inner
		}
	}
	return object
}

func listsValidators(text string) bool {
	object := gjson.Parse(text)
	inner := unwrap(object)
	return object.Get("jsonrpc").Exists() || inner.Get("validators").Exists() || inner.Get("genesis_time").Exists()
}

func problem(at report.Place, format string, args ...any) error {
	return &report.Problem{Place: at, Message: fmt.Sprintf(format, args...)}
}

func readChain(objects []native.Line) (*chain, error) {
	byHeight, given := map[uint64]*validatorSet{}, map[string]string{}
	for _, object := range objects {
		set, err := readSet(object, given)
		if err != nil {
			return &chain{}, err
		}
		if len(set.powers) == 0 {
			continue // the application sets the first validators
		}
		if known := byHeight[set.height]; known == nil {
			byHeight[set.height] = set
		} else if !known.addPage(set) {
			return &chain{}, problem(set.from, "these validators of height %d differ from those at %v: remove one of the two", set.height, known.from)
		}
	}
	if len(byHeight) == 0 {
		return &chain{}, problem(objects[0].Place, "this lists no validators, as where the application sets them: add a saved reply of the RPC /validators")
	}
	c := &chain{}
	for _, height := range slices.Sorted(maps.Keys(byHeight)) {
		switch set := byHeight[height]; {
		case uint64(len(set.powers)) != set.total:
			return &chain{}, problem(set.from, "the files have %d of the %d validators of height %d: save every page, as in /validators?height=%[3]d&per_page=100&page=2",
				len(set.powers), set.total, height)
		case c.sets == nil || !maps.Equal(set.powers, c.sets[len(c.sets)-1].powers):
			c.sets = append(c.sets, set)
		}
	}
	c.name(given)
	return c, nil
}

// addPage adds more validators of the same height, and reports whether they fit.
func (s *validatorSet) addPage(page *validatorSet) bool {
	for address, power := range page.powers {
		if known, isKnown := s.powers[address]; isKnown && known != power {
			return false
		}
		s.powers[address] = power
	}
	return s.total == page.total && uint64(len(s.powers)) <= s.total
}

// readSet reads a genesis file or one page of a reply, and adds to the names that are given.
func readSet(line native.Line, names map[string]string) (*validatorSet, error) {
	outer := gjson.Parse(line.Text)
	object, set := unwrap(outer), &validatorSet{from: line.Place, powers: map[string]uint64{}}
	list, powerKey, ok := object.Get("validators"), "voting_power", false
	switch {
	case outer.Get("error").Exists():
		return nil, problem(line.Place, "the RPC answered with an error, %s: save the reply again, for a height that the node has", jsontext.Excerpt(outer.Get("error").Raw, 200))
	case object.Get("block_height").Exists():
		set.height, ok = jsontext.Uint(object.Get("block_height").Raw)
	case object.Get("genesis_time").Exists() || object.Get("chain_id").Exists():
		// The Cosmos SDK's own genesis file has the list further in. An initial height of 0 stands for 1.
		if powerKey = "power"; !list.Exists() {
			list = object.Get("consensus.validators")
		}
		set.height, ok = jsontext.Uint(cmp.Or(object.Get("initial_height").Raw, "1"))
		set.height = max(set.height, 1)
	}
	if !ok {
		return nil, problem(line.Place, "this is no genesis file and no reply of /validators, since it gives no height: save each as it is, in a file of its own")
	}
	var sum uint64
	for _, validator := range list.Array() {
		address := addressOf(validator)
		power, ok := jsontext.Uint(cmp.Or(validator.Get(powerKey).Raw, "null"))
		switch _, twice := set.powers[address]; {
		case address == "" || strings.Trim(address, "0123456789ABCDEF") != "" || twice:
			return nil, problem(line.Place, `validator %d has no "address" in hexadecimal, or has that of another: save the file again, whole`, len(set.powers)+1)
		case !ok || power > math.MaxInt64-sum:
			return nil, problem(line.Place, "validator %s has the %s %s: use whole numbers from 0 that add up to 2^63-1 at most",
				jsontext.Excerpt(address, 60), powerKey, jsontext.Excerpt(cmp.Or(validator.Get(powerKey).Raw, "null"), 40))
		}
		set.powers[address], names[address], sum = power, cmp.Or(names[address], strings.TrimSpace(validator.Get("name").Str)), sum+power
	}
	if set.total, ok = jsontext.Uint(cmp.Or(object.Get("total").Raw, "null")); !ok {
		set.total = uint64(len(set.powers))
	}
	if sum == 0 && len(set.powers) > 0 {
		return nil, problem(line.Place, "the powers are all zero, so there is no quorum: save the file again, as the chain has it")
	}
	return set, nil
}

// addressOf also takes a validator with only a key, as CometBFT does in a genesis file.
func addressOf(validator gjson.Result) string {
	const addressSize = 20
	address := strings.ToUpper(validator.Get("address").Str)
	if key, err := base64.StdEncoding.DecodeString(validator.Get("pub_key.value").Str); address == "" && err == nil &&
		validator.Get("pub_key.type").Str == "tendermint/PubKeyEd25519" {
		digest := sha256.Sum256(key)
		return fmt.Sprintf("%X", digest[:addressSize])
	}
	return address
}

// name calls each validator by its name in the genesis file or, if it has none of its own, by its address.
func (c *chain) name(given map[string]string) {
	uses := map[string]int{}
	for address, name := range given {
		uses[address]++
		uses[name]++
	}
	c.names = map[string]string{}
	for address, name := range given {
		if name == "" || uses[name] > 1 {
			name = address
		}
		c.names[address] = jsontext.Quote(name)
	}
}

// members spells a set as the keys of a header or a reconfigure event.
func (c *chain) members(set *validatorSet) string {
	var names, weights []string
	for _, address := range slices.SortedFunc(maps.Keys(set.powers), func(a, b string) int { return cmp.Compare(c.names[a], c.names[b]) }) {
		names, weights = append(names, c.names[address]), append(weights, fmt.Sprintf("%s:%d", c.names[address], set.powers[address]))
	}
	return `"acceptors":[` + strings.Join(names, ",") + `],"weights":{` + strings.Join(weights, ",") + "}"
}
