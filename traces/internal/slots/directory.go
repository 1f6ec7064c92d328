package slots

import (
	"iter"
	"math/bits"
	"slices"

	"github.com/tidwall/btree"
)

// directory has, in order, every integer slot that has been named, and where it
// last slept. Slots mostly come in runs, so 64 neighbours share a page.
type directory struct {
	pages btree.Map[uint64, *page]
	// recent spares the look-up of the pages where slots are being named and put to sleep.
	recent [4]*page
}

type page struct {
	number uint64
	// named has a bit for each slot, and beds an entry for each bit.
	named uint64
	beds  []bed
}

func (d *directory) page(slot uint64) *page {
	recent := &d.recent[slot/64%uint64(len(d.recent))]
	if *recent == nil || (*recent).number != slot/64 {
		*recent, _ = d.pages.Get(slot / 64)
	}
	return *recent
}

// position returns where a slot is, or would be, among the beds.
func (p *page) position(slot uint64) (int, bool) {
	bit := uint64(1) << (slot % 64)
	return bits.OnesCount64(p.named & (bit - 1)), p.named&bit != 0
}

func (d *directory) get(slot uint64) (bed, bool) {
	if p := d.page(slot); p != nil {
		if i, named := p.position(slot); named {
			return p.beds[i], true
		}
	}
	return bed{}, false
}

func (d *directory) set(slot uint64, where bed) {
	p := d.page(slot)
	if p == nil {
		p = &page{number: slot / 64}
		d.pages.Load(p.number, p)
	}
	if i, named := p.position(slot); named {
		p.beds[i] = where
	} else {
		p.named, p.beds = p.named|1<<(slot%64), slices.Insert(p.beds, i, where)
	}
}

// from yields the slots from one up.
func (d *directory) from(first uint64) iter.Seq[uint64] {
	return func(yield func(uint64) bool) {
		d.pages.Ascend(first/64, func(number uint64, p *page) bool {
			for named := p.named; named != 0; named &= named - 1 {
				if slot := number*64 + uint64(bits.TrailingZeros64(named)); slot >= first && !yield(slot) {
					return false
				}
			}
			return true
		})
	}
}
