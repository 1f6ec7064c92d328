package profile_test

import (
	"bytes"
	"fmt"
	"testing"

	"github.com/paxtrace/paxtrace/refine/report"
	"github.com/paxtrace/paxtrace/traces"
)

// cocagneLog is a legal run of three acceptors, with one ballot in each slot.
func cocagneLog(slots int) []byte {
	var log []byte
	for slot := range slots {
		write := func(node, event, fields string) {
			log = fmt.Appendf(log, `{"t": %d.25, "node": %q, "instance": %d, "event": %q, "proposal_id": [1, "A"]%s}`+"\n", slot, node, slot, event, fields)
		}
		value := fmt.Sprintf(`"command-%d"`, slot)
		write("A", "send_prepare", "")
		for _, node := range []string{"A", "B", "C"} {
			write(node, "send_promise", `, "proposer_uid": "A", "previous_id": null, "accepted_value": null`)
		}
		write("A", "send_accept", `, "proposal_value": `+value)
		for _, node := range []string{"A", "B", "C"} {
			write(node, "send_accepted", `, "accepted_value": `+value)
		}
		write("A", "on_resolution", `, "value": `+value)
	}
	return log
}

// BenchmarkCheck goes from the bytes of a log to its verdict, through plain paths.
func BenchmarkCheck(b *testing.B) {
	log := cocagneLog(50_000)
	for _, jobs := range []int{1, 2} {
		b.Run(fmt.Sprint("jobs=", jobs), func(b *testing.B) {
			options := traces.Options{Profile: "cocagne", Acceptors: []string{"A", "B", "C"}, Jobs: jobs}
			for b.Loop() {
				if trace := traces.Check(b.Context(), "log", bytes.NewReader(log), options); trace.Verdict != report.Pass {
					b.Fatal(trace)
				}
			}
			b.ReportMetric(float64(b.N*bytes.Count(log, []byte("\n")))/b.Elapsed().Seconds(), "lines/s")
		})
	}
}
