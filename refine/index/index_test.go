package index

import (
	"maps"
	"math/rand/v2"
	"testing"

	"github.com/paxtrace/paxtrace/refine/vocab"
)

type count struct{ Table[int, int] }

func (c count) Clone() count { return count{c.Table.Clone()} }

func TestForksOfByBallotLeaveEachOtherAlone(t *testing.T) {
	type cell struct {
		ballot vocab.Ballot
		key    int
	}
	random := rand.New(rand.NewPCG(3, 4))
	tables, models := []*ByBallot[count]{{}}, []map[cell]int{{}}
	for range 300 {
		from := max(0, len(tables)-1-random.IntN(3))
		table, model := new(tables[from].Fork()), maps.Clone(models[from])
		for range random.IntN(20) {
			at := cell{vocab.Integer(random.Uint64N(30)), random.IntN(15)}
			*table.Put(at.ballot).Put(at.key)++
			model[at]++
		}
		tables, models = append(tables, table), append(models, model)
	}
	for i, table := range tables {
		got := map[cell]int{}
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
