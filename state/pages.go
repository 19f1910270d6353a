package state

import (
	"slices"
	"unsafe"

	"github.com/edgewalk/edgewalk/algorithms/graph"
)

const pageSize = graph.BlockSize

// pages is an array by vertex that is copied on write, a page at a time. A page of zeros is not stored.
type pages[T comparable] struct {
	all []*[pageSize]T
	// owned is false for a page that is absent, or that a frozen copy can see.
	owned []bool
}

func (p *pages[T]) get(v graph.Vertex) (value T) {
	if i := int(v / pageSize); i < len(p.all) && p.all[i] != nil {
		value = p.all[i][v%pageSize]
	}
	return value
}

// page returns nil for a page of zeros.
func (p *pages[T]) page(i int) []T {
	if i < len(p.all) && p.all[i] != nil {
		return p.all[i][:]
	}
	return nil
}

// addPage takes over the next page, which is whole or nil.
func (p *pages[T]) addPage(values []T) {
	var page *[pageSize]T
	if values != nil {
		page = (*[pageSize]T)(values)
	}
	p.all, p.owned = append(p.all, page), append(p.owned, page != nil)
}

func (p *pages[T]) edit(v graph.Vertex) *T {
	i := int(v / pageSize)
	if i < len(p.owned) && p.owned[i] {
		// The compiler's own check for nil would load the page's first byte, which is a cache miss.
		if page := p.all[i]; page != nil {
			return &page[v%pageSize]
		}
	}
	return &p.own(i)[v%pageSize]
}

func (p *pages[T]) own(i int) *[pageSize]T {
	for len(p.all) <= i {
		p.all, p.owned = append(p.all, nil), append(p.owned, false)
	}
	page := new([pageSize]T)
	if p.all[i] != nil {
		*page = *p.all[i]
	}
	p.all[i], p.owned[i] = page, true
	return page
}

// freeze returns a copy that later edits do not reach.
func (p *pages[T]) freeze() pages[T] {
	clear(p.owned)
	return pages[T]{all: slices.Clone(p.all)}
}

// fork returns a copy of a frozen array that can be edited.
func (p *pages[T]) fork() pages[T] {
	return pages[T]{all: slices.Clone(p.all), owned: make([]bool, len(p.all))}
}

func (p *pages[T]) dropEmpty() {
	var empty [pageSize]T
	for i, page := range p.all {
		if page != nil && *page == empty {
			p.all[i], p.owned[i] = nil, false
		}
	}
}

func (p *pages[T]) bytes() (total int64) {
	for _, page := range p.all {
		if page != nil {
			total += int64(unsafe.Sizeof(*page))
		}
	}
	return total
}
