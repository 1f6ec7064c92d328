package index

import (
	"maps"
	"math/rand/v2"
	"testing"

	"github.com/paxtrace/paxtrace/refine/vocab"
)

type count struct{ Table[int32, int32] }

func (c count) Clone() count { return count{c.Table.Clone()} }

func (c *count) Pack(p *Pack) {
	PackTable(p, &c.Table, func(p *Pack, key, n *int32) {
		p.Count(key)
		p.Count(n)
	})
}

func TestForksOfByBallotLeaveEachOtherAlone(t *testing.T) {
	type cell struct {
		ballot vocab.Ballot
		key    int32
	}
	random := rand.New(rand.NewPCG(3, 4))
	tables, models := []*ByBallot[count]{{}}, []map[cell]int32{{}}
	for round := range 130 {
		from := max(0, len(tables)-1-random.IntN(3))
		table, model := new(tables[from].Fork()), maps.Clone(models[from])
		// Some forks have enough rising ballots for the older ones to be packed.
		// In later rounds, most start above their origin's, so that merged layers share blocks.
		first := uint64(max(0, round-100)) * 850
		for i := range random.Uint64N([]uint64{20, 20, 20, 900}[max(round%4, round/100*(3-round%3/2))]) {
			at := cell{vocab.Integer(first + []uint64{i, i, random.Uint64N(i + 30)}[i%3]), random.Int32N(15)}
			*table.Put(at.ballot).Put(at.key)++
			model[at]++
		}
		tables, models = append(tables, table), append(models, model)
	}
	for i, table := range tables {
		got := map[cell]int32{}
		for b, record := range table.All() {
			for key, n := range record.All() {
				if got[cell{b, key}] += *n; table.Get(b).At(key) != *n {
					t.Fatalf("fork %d: Get and All disagree in ballot %v", i, b)
				}
			}
		}
		if !maps.Equal(got, models[i]) {
			t.Fatalf("fork %d has %v, want %v", i, got, models[i])
		}
	}
}

func TestVotesAgreeWithAScan(t *testing.T) {
	random := rand.New(rand.NewPCG(5, 6))
	var votes Votes
	var model [100]vocab.Vote
	for range 3000 {
		b := random.Uint64N(100)
		before := votes.Fork()
		highest := before.Highest()
		model[b] = vocab.Vote{Bal: vocab.Integer(b), Val: vocab.NewValue("1")}
		if votes.Set(model[b]); random.IntN(2) == 0 {
			model[votes.Lowest().Bal.Rank()] = vocab.Vote{}
			votes.DropLowest()
		}
		var want vocab.Vote
		for b, vote := range model {
			if got := votes.Below(vocab.Integer(uint64(b))); got != want {
				t.Fatalf("below %d: got %v, want %v", b, got, want)
			}
			if !vote.Bal.None() {
				want = vote
			}
		}
		if before.Below(vocab.Integer(100)) != highest {
			t.Fatal("a fork changed with its origin")
		}
	}
}

func TestPackKeepsEveryField(t *testing.T) {
	var table ByBallot[everything]
	values := []vocab.Value{{}, vocab.NewValue("1"), vocab.NewValue("2")}
	ballot := func(i int) vocab.Ballot { return vocab.Array(uint64(i)<<54, 0, string(rune(i%3)), "") }
	record := func(i int) everything {
		return everything{[]vocab.Ballot{{}, ballot(i / 2), ballot(i + 9)}[i%3], values[i%3], vocab.Set{}.With(vocab.Acceptor(i % 60)).With(2), i%2 == 0}
	}
	for i := range 500 {
		*table.Put(ballot(i)) = record(i)
	}
	for i := range 500 {
		if got := table.Get(ballot(i)); *got != record(i) || table.Get(ballot(i).WithRank(ballot(i).Rank()+1)) != nil {
			t.Fatalf("record %d is %+v", i, got)
		}
	}
	if len(table.lower.packed) == 0 {
		t.Error("nothing was packed")
	}
}

type everything struct {
	ballot vocab.Ballot
	value  vocab.Value
	set    vocab.Set
	flag   bool
}

func (e everything) Clone() everything { return e }

func (e *everything) Pack(p *Pack) {
	p.Ballot(&e.ballot)
	p.Value(&e.value)
	p.Set(&e.set)
	p.Bool(&e.flag)
}
