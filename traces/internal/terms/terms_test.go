package terms

import (
	"cmp"
	"testing"

	"github.com/paxtrace/paxtrace/refine/vocab"
	"github.com/paxtrace/paxtrace/traces/internal/jsontext"
)

func TestArrayBallotsGoElementByElement(t *testing.T) {
	rising := [][]string{
		{`[-10]`}, {`[-2.5,"z"]`}, {`[-2]`}, {`[0]`, `[-0]`}, {`[0,0]`}, {`[0.5]`}, {`[1]`, `[1.0]`, `[ 1 ]`},
		{`[1,-20]`}, {`[1,-3]`}, {`[1,0]`}, {`[1,2]`, `[1, 2.0]`}, {`[1,2,0]`}, {`[1,10]`}, {`[1,18446744073709551616]`},
		{`[1,""]`}, {`[1,"10"]`}, {`[1,"2"]`}, {`[1,"a"]`, `[1,"\u0061"]`}, {`[1,"a",0]`}, {`[1,"a\u0000"]`}, {`[1,"a,]"]`}, {`[1,"é"]`},
		{`[2,"a"]`}, {`[10,"a"]`}, {`[18446744073709551615]`}, {`[18446744073709551615,1]`}, {`[1e30]`}, {`["0"]`}, {`["a,b",1]`}, {`["a,b",2]`},
	}
	var reader Ballots
	read := func(raw string) vocab.Ballot {
		b, err := reader.Read(raw)
		if err != nil {
			t.Fatal(err)
		}
		return b
	}
	for i, same := range rising {
		for _, raw := range same {
			if b := read(raw); b.String() != same[0] || b.IsInteger() || !(vocab.Ballot{}).Less(b) {
				t.Errorf("%s is read as %v", raw, b)
			}
			for j, other := range rising {
				if got := read(raw).Compare(read(other[0])); got != cmp.Compare(i, j) {
					t.Errorf("%s against %s: got %d", raw, other[0], got)
				}
			}
		}
	}
	for _, raw := range []string{`[]`, `[1,[2]]`, `[1,null]`, `[true]`, `{"n":1}`, `-2`, `1.5`} {
		if b, err := reader.Read(raw); err == nil {
			t.Errorf("%s is read as %v", raw, b)
		}
	}
}

func TestSlots(t *testing.T) {
	for raw, want := range map[string]Slot{
		`7`: {N: 7}, `"7"`: {N: 7}, `7.0`: {N: 7}, `"\u0037"`: {N: 7}, `"0"`: {},
		`"07"`: {Name: `"07"`}, `""`: {Name: `""`}, `"-1"`: {Name: `"-1"`}, `"1a"`: {Name: `"1a"`},
	} {
		var got Slot
		if err := got.Read(raw, new(jsontext.Speller)); got != want || err != nil || SlotOf("", got.Report()) != want {
			t.Errorf("%s: got %+v, %v", raw, got, err)
		}
	}
}

func TestSharesSplitTheSlotsEvenly(t *testing.T) {
	const slots = 6000
	for shard := range 3 {
		share, count := Share{shard, 3}, 0
		for n := range uint64(slots) {
			hash := (&Slot{N: n * 64}).Hash()
			if share.Has(hash) {
				count++
			}
			if first, second := share.Split(0, 2).Has(hash), share.Split(1, 2).Has(hash); first && second || (first || second) != share.Has(hash) {
				t.Fatalf("slot %d is not in exactly one half of its share", n)
			}
		}
		if count < slots/3*9/10 || count > slots/3*11/10 {
			t.Errorf("share %d has %d of %d slots", shard, count, slots)
		}
	}
}
