package check

import "github.com/paxtrace/paxtrace/traces/internal/event"

// batches reads one file of a merge. It may decode the next batch on another core, while the merge takes this one.
type batches struct {
	reader *event.Reader
	batch  *event.Batch
	// ahead is nil unless it reads ahead. Once parser is set, a goroutine has that batch until decoded is signalled.
	ahead   *event.Batch
	parser  *event.Parser
	decoded chan struct{}
}

func (r *Run) newBatches(reader *event.Reader) batches {
	b := batches{reader: reader, batch: event.NewBatch(r.batchSize())}
	// To read ahead in a stream would wait for lines that a live run has yet to write.
	if r.Jobs > 1 && areWhole(r.sources) {
		b.ahead, b.decoded = event.NewBatch(r.batchSize()), make(chan struct{}, 1)
	}
	return b
}

// nextBatch moves on to the next batch of the file.
func (b *batches) nextBatch() {
	if b.parser == nil {
		b.reader.Fetch(b.batch)
	} else {
		<-b.decoded
		b.batch, b.ahead = b.ahead, b.batch
	}
	if b.reader.Settle(b.batch); b.ahead == nil || b.batch.Last() {
		return
	}
	if b.parser == nil {
		if b.parser = b.reader.NewParser(); b.parser == nil {
			b.ahead = nil // the profile has to see the lines in order
			return
		}
	}
	b.reader.Fetch(b.ahead)
	go func(parser *event.Parser, batch *event.Batch, decoded chan<- struct{}) {
		parser.ParseAhead(batch)
		decoded <- struct{}{}
	}(b.parser, b.ahead, b.decoded)
}
