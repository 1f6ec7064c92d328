package slots

import "encoding/binary"

// blocks holds the slots and templates that are unloaded, as records of bytes. These have no
// pointers, and so cost the garbage collector nothing.
type blocks [][]byte

const blockSize = 256 << 10

// address is where a record is in the blocks.
type address struct{ block, offset uint32 }

// add stores a record: a name, some numbers, and a journal.
func (all *blocks) add(name string, numbers []uint64, j *journal) address {
	size := len(j.open)
	for _, segment := range j.full {
		size += len(segment)
	}
	const lengths = 2 // of the name and the journal
	last, room := len(*all)-1, len(name)+size+(len(numbers)+lengths)*binary.MaxVarintLen64
	if last < 0 || len((*all)[last])+room > cap((*all)[last]) {
		*all, last = append(*all, make([]byte, 0, max(blockSize, room))), last+1
	}
	block := (*all)[last]
	where := address{uint32(last), uint32(len(block))}
	block = append(binary.AppendUvarint(block, uint64(len(name))), name...)
	for _, n := range numbers {
		block = binary.AppendUvarint(block, n)
	}
	block = binary.AppendUvarint(block, uint64(size))
	for _, segment := range j.full {
		block = append(block, segment...)
	}
	(*all)[last] = append(block, j.open...)
	return where
}

// open returns a reader of a record. The name and the journal are each a text.
func (all blocks) open(where address) *reader {
	return &reader{data: all[where.block][where.offset:]}
}
