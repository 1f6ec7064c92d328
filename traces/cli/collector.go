package cli

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

// leastHeadroom is how much garbage may gather between collections of a small heap. Past ampleHeadroom,
// memory is worth more than the time of more collections.
const leastHeadroom, ampleHeadroom = 8 << 20, 12 << 20

// paceCollector lets garbage gather in proportion to what a collection has to scan,
// and not to the whole heap. Most of a long run's heap is journals, which have no
// pointers and cost a collection nothing.
func paceCollector() {
	if os.Getenv("GOGC") != "" {
		return
	}
	samples := []metrics.Sample{{Name: "/gc/heap/live:bytes"}, {Name: "/gc/scan/heap:bytes"}}
	metrics.Read(samples)
	live, scanned := max(samples[0].Value.Uint64(), 4<<20), samples[1].Value.Uint64()
	debug.SetGCPercent(int(100*max(leastHeadroom, min(scanned, live, ampleHeadroom+scanned/5))/live) + 1)
	// This runs again once the next collection has freed the object.
	runtime.AddCleanup(new([32]byte), func(struct{}) { paceCollector() }, struct{}{})
}
