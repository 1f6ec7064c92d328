package cometbft_test

import (
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/tidwall/gjson"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/testdata/checks"
	"github.com/paxtrace/paxtrace/traces"
)

// files has the text of each file of a folder.
type files map[string]string

func (f files) with(name, text string) files {
	changed := maps.Clone(f)
	if changed[name] = text; text == "" {
		delete(changed, name)
	}
	return changed
}

func (f files) save(t *testing.T) []string {
	folder := t.TempDir()
	for name, text := range f {
		checks.Save(t, folder, name, text)
	}
	return []string{folder}
}

func (f files) check(t *testing.T, o traces.Options) report.Trace {
	o.Profile, o.Merge = "cometbft", true
	whole := traces.CheckFiles(t.Context(), f.save(t), o)
	if whole.Error != nil {
		return report.Trace{Verdict: report.Error, Error: whole.Error}
	}
	return whole.Traces[0]
}

func address(name string) string { return fmt.Sprintf("%040X", name) }

func validators(weights gjson.Result, powerKey string) string {
	var list []string
	for name, power := range weights.All() {
		list = append(list, fmt.Sprintf(`{"address":%q,%q:"%v","name":%q}`, address(name.Str), powerKey, power, name.Str))
	}
	return `"validators":[` + strings.Join(list, ",") + "]"
}

func endHeight(height int64) string {
	return fmt.Sprintf(`{"type":"tendermint/wal/EndHeightMessage","value":{"height":"%d"}}`, height)
}

// logsOf turns a simulated run into a log for each validator, in which it hears every vote. Their clocks are hours apart.
func logsOf(run string) files {
	f, names := files{}, []string{"v1", "v2", "v3", "v4"}
	for number, line := range slices.Collect(strings.Lines(run)) {
		e := gjson.Parse(line)
		for hours, name := range names {
			write := func(message string) {
				now := time.Date(2026, 3, 1, hours, 0, 0, number*1e6, time.UTC)
				f[name+".json"] += fmt.Sprintf(`{"time":%q,"msg":%s}`+"\n", now.Format(time.RFC3339Nano), message)
			}
			switch kind := e.Get("type").Str; {
			case number == 0:
				f["genesis.json"] = `{"genesis_time":"2026-03-01T00:00:00Z","initial_height":"1",` + validators(e.Get("weights"), "power") + "}"
				write(endHeight(0))
			case kind == "reconfigure":
				f["set"+e.Get("fromSlot").Raw] = fmt.Sprintf(`{"jsonrpc":"2.0","result":{"block_height":"%v",%s,"total":"4"}}`, e.Get("fromSlot"), validators(e.Get("weights"), "voting_power"))
			case kind != "decide":
				write(fmt.Sprintf(`{"type":"tendermint/wal/MsgInfo","value":{"msg":{"type":"tendermint/Vote","value":{"Vote":`+
					`{"type":%d,"height":"%v","round":%v,"block_id":{"hash":"%X"},"validator_address":%q}}},"peer_key":%q}}`,
					1+slices.Index([]string{"prevote", "precommit"}, kind), e.Get("slot"), e.Get("round"), e.Get("val").Str,
					address(e.Get("acc").Str), strings.TrimPrefix(e.Get("acc").Str, name)))
			case e.Get("node").Str == name:
				write(endHeight(e.Get("slot").Int()))
				f[name+".json"] += fmt.Sprintf("ENDHEIGHT %v\n", e.Get("slot"))
			}
		}
	}
	return f
}

// Even seeds have CometBFT's rule for nil.
func simulated(t *testing.T, seed uint64, bug string) files {
	return logsOf(checks.Simulated(t, traces.Simulation{Spec: "tendermint", Seed: seed, Events: 400, Bug: bug}))
}

func (f files) onlyV1() files { return f.with("v2.json", "").with("v3.json", "").with("v4.json", "") }

func TestCorrectRunsPassFromAnyLine(t *testing.T) {
	for _, seed := range []uint64{2, 4, 8, 10} {
		all := simulated(t, seed, "")
		if got := all.check(t, traces.Options{}); got.Verdict != report.Pass || got.Warnings != nil || got.Levels[2].Steps["decide"] < 4*(got.Coverage.Slots-1) {
			t.Fatalf("seed %d: %v", seed, got)
		}
		lines := slices.Collect(strings.Lines(all["v1.json"]))
		for start := 0; start < 100; start += 3 {
			if got := all.onlyV1().with("v1.json", strings.Join(lines[start:], "")).check(t, traces.Options{}); got.Verdict != report.Pass {
				t.Fatalf("seed %d, from line %d: %v", seed, start+1, got)
			}
		}
	}
}

func TestOneLogShowsEachBugOfItsValidator(t *testing.T) {
	for _, rule := range []string{"round-rises", "one-prevote", "keeps-lock", "one-precommit", "has-polka", "one-value-chosen", "decided-is-chosen"} {
		one := simulated(t, 2, rule).onlyV1()
		o := traces.Options{Profile: "cometbft"}
		var converted strings.Builder
		_, _, err := traces.Convert(t.Context(), &converted, one.save(t), o)
		for _, got := range []report.Trace{one.check(t, o), checks.Text(t, converted.String(), traces.Options{})} {
			if text := got.String(); err != nil || !strings.Contains(checks.Outcome(got), rule) || strings.Contains(text, "clock") {
				t.Errorf("%s (%v): %s", rule, err, text)
			}
		}
	}
}

func TestThePapersRuleForNilGetsAHint(t *testing.T) {
	all := simulated(t, 1, "")
	if text := all.check(t, traces.Options{}).String(); !strings.Contains(text, "add --nil-unlocks=false") {
		t.Error(text)
	}
	checks.Expect(t, "with the flag", all.check(t, traces.Options{Settings: map[string]string{"nilUnlocks": "false"}}), "pass")
}

func example(t *testing.T) files {
	f := files{}
	for _, name := range []string{"genesis.json", "validators-2.json", "north.json"} {
		f[name] = checks.Example(t, "cometbft/"+name)
	}
	return f
}

func TestValidatorsComeInEveryShape(t *testing.T) {
	f := example(t)
	genesis, reply := f["genesis.json"], f["validators-2.json"]
	page := func(query string) string {
		return `{"block_height":"2","total":"4","validators":` + gjson.Get(reply, query).Raw + "}"
	}
	const key = `"pub_key":{"type":"tendermint/PubKeyEd25519","value":"AAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAAA="}`
	north, ofKey := strings.Repeat("A", 40), "66687AADF862BD776C8FC18B8E9F8E2008971485"
	for name, same := range map[string]files{
		"two pages":       f.with("validators-2.json", page(`result.validators.#(voting_power>"25")#`)).with("more", page(`result.validators.#(voting_power<"25")#`)),
		"a copy":          f.with("copy", reply),
		"the RPC genesis": f.with("genesis.json", `{"jsonrpc":"2.0","result":{"genesis":`+genesis+"}}"),
		"the SDK's":       f.with("genesis.json", `{"genesis_time":"","initial_height":1,"consensus":{"validators":`+gjson.Get(genesis, "validators").Raw+"}}"),
		"from Windows":    f.with("genesis.json", "\ufeff"+strings.ReplaceAll(genesis, "\n", "\r\n")),
		"only a key": {
			"genesis.json": strings.Replace(genesis, `"address": "`+north+`"`, key, 1), "reply": strings.ReplaceAll(reply, north, ofKey),
			"north.json": strings.ReplaceAll(f["north.json"], north, ofKey),
		},
	} {
		if text := same.check(t, traces.Options{}).String(); !strings.Contains(text, `north prevotes "C3C3"`) || !strings.Contains(text, "power 67 of 100") {
			t.Errorf("%s: %s", name, text)
		}
	}
	if text := f.with("genesis.json", strings.Replace(genesis, `"east"`, `"north"`, 1)).check(t, traces.Options{}).String(); !strings.Contains(text, north+" prevotes") {
		t.Errorf("two of one name: %s", text)
	}
}

func TestBadFilesAreRefused(t *testing.T) {
	f := example(t)
	changed := func(name, old, replacement string) files {
		return f.with(name, strings.ReplaceAll(f[name], old, replacement))
	}
	for want, bad := range map[string]files{
		"north.json: the validators and their powers are not given":  f.with("genesis.json", "").with("validators-2.json", ""),
		"genesis.json: these files only describe the run":            f.with("north.json", ""),
		"north.json:3: this vote is of height 1, and the validators": f.with("genesis.json", ""),
		"north.json:4: no validator set lists EEEE":                  changed("north.json", strings.Repeat("B", 40), strings.Repeat("E", 40)),
		`north.json:3: this vote lacks a "type"`:                     changed("north.json", "peer_key", "peer"),
		`north.json:3: "round" is missing`:                           changed("north.json", `"round":0`, `"round":-1`),
		"north.json:19: this lists validators":                       f.with("north.json", f["north.json"]+f["validators-2.json"]),
		"genesis.json:1: validator AAAA":                             changed("genesis.json", `"30"`, `"-30"`),
		"genesis.json:1: the powers are all zero":                    f.with("genesis.json", strings.NewReplacer(`"30"`, `"0"`, `"20"`, `"0"`).Replace(f["genesis.json"])),
		"genesis.json:1: this lists no validators":                   changed("genesis.json", "validators", "others").with("validators-2.json", ""),
		"validators-2.json:1: the files have 4 of the 9 validators":  changed("validators-2.json", `"total":"4"`, `"total":"9"`),
		"validators-2.json:1: these validators of height 1 differ":   changed("validators-2.json", `"block_height":"2"`, `"block_height":"1"`),
		"validators-2.json:1: the RPC answered with an error":        f.with("validators-2.json", `{"jsonrpc":"2.0","error":{"data":"height 2 is not available"}}`),
		"validators-2.json:1: the file ends in the middle":           f.with("validators-2.json", f["validators-2.json"][:200]),
	} {
		if got := bad.check(t, traces.Options{}); got.Error == nil || !strings.Contains(got.Error.Error(), string(filepath.Separator)+want) {
			t.Errorf("got %s\nwant %s", checks.Outcome(got), want)
		}
	}
}
