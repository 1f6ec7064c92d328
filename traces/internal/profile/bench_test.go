package profile

import (
	"slices"
	"testing"
)

// BenchmarkMap reads, in turn, the lines of a built-in profile's scenario that some rules take.
func BenchmarkMap(b *testing.B) {
	for _, bench := range []struct {
		kind, profile string
		rules         []string
	}{
		{"paths", "cocagne", []string{"prepare", "promise", "accept", "accepted", "resolution"}},
		{"nested-paths", "fabric", []string{"pre-prepare", "prepare", "commit", "executed"}},
		{"regexp", "xiang90", []string{"prepare", "promise", "propose", "accept", "learned"}},
		{"paths-and-if", "paxosmmc", []string{"P2b"}},
		{"jq", "paxoskv", []string{"Prepare", "Accept", "RunPaxos"}},
	} {
		b.Run(bench.kind, func(b *testing.B) {
			s := scenarios(b, "builtin/"+bench.profile+".txt")[0]
			p := mustParse(b, s.source)
			m := p.NewMapper("log")
			records := slices.DeleteFunc(s.records(), func(record string) bool {
				_, rule, err := m.Map(nil, record)
				return err != nil || rule < 0 || !slices.Contains(bench.rules, p.Rules()[rule])
			})
			b.ReportAllocs()
			var events []byte
			for i := 0; b.Loop(); i++ {
				events, _, _ = m.Map(events[:0], records[i%len(records)])
			}
			b.ReportMetric(float64(b.N)/b.Elapsed().Seconds(), "lines/s")
		})
	}
}
