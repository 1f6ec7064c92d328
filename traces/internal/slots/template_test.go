package slots

import (
	"fmt"
	"math/rand/v2"
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestUnloadingTemplatesChangesNothing(t *testing.T) {
	random, stored := rand.New(rand.NewPCG(3, 4)), 0
	for range 60 {
		trace, flags := manyElections(random, 400)
		want, unused := judge(t, trace, flags, func(*Store) {})
		got, used := judge(t, trace, flags, func(s *Store) { s.templates.mostLoaded = 6 })
		want.addTimelines(unused.store, 1)
		got.addTimelines(used.store, 1)
		if fmt.Sprint(want) != fmt.Sprint(got) {
			t.Fatalf("%+v\n%s\n%.3000s", flags, trace, cmp.Diff(want, got))
		}
		for _, where := range used.store.templates.stored {
			if where != (address{}) {
				stored++
			}
		}
	}
	if stored < 200 {
		t.Errorf("only %d templates were stored", stored)
	}
}
