package traces_test

import (
	"encoding/json"
	"maps"
	"math/rand/v2"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/paxtrace/paxtrace/mapping"
	"github.com/paxtrace/paxtrace/traces"
	"github.com/paxtrace/paxtrace/traces/internal/setup"
)

// The numbers in this file are those of the exceptions in the schema's description.

// wellFormed has a line of each kind, with every field that the kind reads.
var wellFormed = []string{
	`{"paxtrace":1,"spec":"bpcon","acceptors":["A","B",1,2],"faulty":[2],"quorums":3,"weakQuorums":2,"initialBallot":1,"infer":["1a"],"allow":[],"prunesDecided":true}`,
	`{"acceptors":["A","B",1],"phase1Quorums":[["A","B"]],"phase2Quorums":2}`,
	`{"paxtrace":1}`,
	`{"type":"reconfigure","fromSlot":1,"acceptors":["A","B",1],"quorums":[["A","B"],["A",1]]}`,
	`{"type":"1a","bal":[1,"p"],"fromSlot":0}`,
	`{"type":"1b","acc":"A","bal":2,"slot":"k","mbal":1,"mval":"x","m2av":[{"bal":1,"val":"x"}]}`,
	`{"type":"1b","acc":1,"bal":2,"fromSlot":0,"votes":[{"slot":1,"mbal":1,"mval":"x","m2av":[{"bal":1,"val":"x"}]}]}`,
	`{"type":"1c","bal":1,"val":"x"}`,
	`{"type":"2a","bal":1,"val":{"k":null},"slot":3,"node":"L"}`,
	`{"type":"2av","acc":"A","bal":1,"val":"x"}`,
	`{"type":"2b","acc":"A","bal":1,"val":"x","maxBal":2}`,
	`{"type":"knows","acc":"A","bal":1,"from":["A",1]}`,
	`{"type":"state","acc":"A","maxBal":1,"maxVBal":-1,"maxVVal":null}`,
	`{"type":"state","acc":"A","fromSlot":0,"maxBal":1,"votes":[{"slot":1,"mbal":1,"mval":"x"}]}`,
	`{"paxtrace":1,"acceptors":["A","B",1],"learners":["L"],"groupBy":"shard","inOrder":true,"midRun":false,"clockSkew":"5ms"}`,
	`{"type":"decide","val":"x","node":"A","ts":5}`,
	`{"type":"offer","round":0,"val":"x","primed":false}`,
	`{"type":"answer","acc":"A","round":0,"val":"x","primed":true}`,
	`{"type":"prevote","acc":"A","round":0,"val":null}`,
	`{"type":"precommit","acc":"A","slot":1,"round":0,"val":"x","received":true}`,
	`{"paxtrace":1,"acceptors":["A","B",1],"weights":{"A":2,"1":0},"nilUnlocks":true}`,
	`{"type":"ping","bal":"x"}`,
}

// No key here is in another case or misspelt (9), and no string spells a number or a boolean (1).
var (
	mutantKeys = strings.Fields(`type acc node ts slot fromSlot bal val mbal mval m2av votes from round primed maxBal maxVBal maxVVal x
		paxtrace spec acceptors faulty quorums weakQuorums phase1Quorums phase2Quorums initialBallot infer allow prunesDecided
		learners groupBy inOrder midRun clockSkew weights nilUnlocks received`)
	mutantValues = strings.Fields(`null null null true 0 1 2 2.0 1e1 1.5 -1 -2 18446744073709551615 18446744073709551616 "" "A" "Z" "paxos" "spire"
		"1a" "1b" "2b" "state" "reconfigure" {} [] [[]] [null] [{}] [1,"p"] [1.5] ["A"] ["A","A"] [["A"]] ["own"] ["promise-once"] [{"bal":1,"val":1}] [{"slot":0}] {"A":-1} {"A":3}`)
)

// mutate drops, changes or adds a member, of the object or of one in a list in it.
func mutate(t *testing.T, random *rand.Rand, line string) string {
	var object map[string]json.RawMessage
	if err := json.Unmarshal([]byte(line), &object); err != nil {
		t.Fatal(err)
	}
	keys := slices.Sorted(maps.Keys(object))
	if len(keys) == 0 || random.IntN(3) == 0 {
		keys = mutantKeys
	}
	key := keys[random.IntN(len(keys))]
	switch old := string(object[key]); {
	case strings.HasPrefix(old, "[{") && random.IntN(4) > 0:
		object[key] = json.RawMessage("[" + mutate(t, random, old[1:len(old)-1]) + "]")
	case random.IntN(4) == 0:
		delete(object, key)
	default:
		object[key] = json.RawMessage(mutantValues[random.IntN(len(mutantValues))])
	}
	mutant, err := json.Marshal(object)
	if err != nil {
		t.Fatal(err)
	}
	return string(mutant)
}

// refusal gives the reader's error on a line under a spec. A line that can only be a
// header is put first (4), and the empty spec leaves it its own.
func refusal(t *testing.T, line, spec string) string {
	const filler = `{"type":"decide","val":1}` + "\n"
	o := traces.Options{Spec: spec, Jobs: 1}
	trace := checkText(t, `{"acceptors":["A","B",1]}`+"\n"+filler+line+"\n", o)
	if trace.Error != nil && strings.Contains(trace.Error.Message, "header has to come first") || strings.Contains(line, `"paxtrace"`) && isHeaderWithAType(line) {
		if !strings.Contains(line, `"acceptors"`) || strings.Contains(line, `"acceptors":null`) {
			o.Acceptors = []string{"A", "B", "1"}
		}
		trace = checkText(t, line+"\n"+filler, o)
	}
	if trace.Error == nil {
		return ""
	}
	return trace.Error.Message
}

// isHeaderWithAType is for a header that, further down a trace, would be read as an event.
func isHeaderWithAType(line string) bool {
	var object map[string]json.RawMessage
	return json.Unmarshal([]byte(line), &object) == nil && object["paxtrace"] != nil && object["type"] != nil &&
		object["acc"] == nil && object["bal"] == nil && object["val"] == nil && object["fromSlot"] == nil
}

// needsContext matches the reader's errors for (5), (6), (7), (9) and (11).
var needsContext = regexp.MustCompile(`is not among the acceptors|there is no set of|share no|has no good acceptor|counted as good until here|` +
	`has faulty acceptors, and|no set has a power|takes no weights|are all zero|from the middle of a run|be grouped by|has one kind of quorum|has no phase 1|but an earlier ballot was|has no "val"|has no variable|in every state|marks a header|^"allow": .* did you mean`)

func TestSchemaAndReaderAgree(t *testing.T) {
	validate := schemaValidator(t, "trace")
	random := rand.New(rand.NewPCG(1, 2))
	lines := append(slices.Clone(wellFormed), `{"paxtrace":1,"allow":["`+strings.Join(traces.Rules(), `","`)+`"]}`)
	for i := range 70 * len(wellFormed) {
		line := wellFormed[i%len(wellFormed)]
		for range 1 + random.IntN(2) {
			line = mutate(t, random, line)
		}
		lines = append(lines, line)
	}
	slices.Sort(lines)
	agreed := map[bool]int{}
	for _, line := range slices.Compact(lines) {
		// One spec's refusal is enough, since the others may not read the field (2).
		refused, undecided := "", false
		for _, spec := range append([]string{""}, setup.Catalog(mapping.Protocols()).BySlot().Names()...) {
			problem := refusal(t, line, spec)
			if needsContext.MatchString(problem) || strings.Contains(line, `"mbal":0`) && strings.HasPrefix(problem, `"mval"`) { // (8)
				undecided = true
			} else if refused = problem; refused != "" {
				break
			}
		}
		switch err := validate(line); {
		case err == nil && refused != "":
			t.Errorf("the schema takes %s, but the reader says: %s", line, refused)
		case err != nil && refused == "" && !undecided && !bitForBoolean.MatchString(line):
			t.Errorf("the reader takes %s, but the schema says: %v", line, err)
		case (err == nil) == (refused == ""):
			agreed[err == nil]++
		}
	}
	if t.Log(agreed); min(agreed[true], agreed[false]) < 300 {
		t.Errorf("too few valid or invalid lines were compared: %v", agreed)
	}
}

// bitForBoolean is the one other spelling (1) that a mutation can make.
var bitForBoolean = regexp.MustCompile(`"(primed|received|prunesDecided|inOrder|midRun)":[01][,}]`)

func TestReaderForgivesTheSpellingsThatTheSchemaNames(t *testing.T) {
	validate := schemaValidator(t, "trace")
	for _, line := range []string{
		`{"Type":"1a","BAL":1}`, `{"type":" 1A ","bal":1}`, `{"paxtrace":1,"spec":" Paxos "}`, `{"type":"1a","bal":"1","fromSlot":"0"}`,
		`{"paxtrace":1,"prunesDecided":"true"}`, `{"paxtrace":1,"prunesDecided":1}`, `{"type":"2av"}`, `starting up`,
	} {
		if problem := refusal(t, line, ""); problem != "" || validate(line) == nil {
			t.Errorf("%s: the reader says %q, and the schema %v", line, problem, validate(line))
		}
	}
}
