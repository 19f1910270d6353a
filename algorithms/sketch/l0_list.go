package sketch

import (
	"cmp"
	"slices"
)

// listLimit is the length at which the densest listed level, half of the list, is as large as its
// table. The cap keeps insertion into a sorted list cheap.
func listLimit(width int) int { return min(4*width, 4096) }

func listSlack(length int) int { return 4 + length/8 }

func (s *L0) listedWeighted() []Entry {
	if s.weighted == nil {
		return nil
	}
	return s.weighted.listed
}

func (s *L0) appendListed(entries []Entry) []Entry {
	for _, key := range s.plain {
		entries = append(entries, Entry{key, unit})
	}
	return append(entries, s.listedWeighted()...)
}

// updateList updates a key on a level that has no table.
func (s *L0) updateList(key uint32, weight int64) {
	i := placeIn(s.plain, key)
	found := i < len(s.plain) && s.plain[i] == key
	if !found && weight == unit && s.weighted == nil && len(s.plain) < cap(s.plain) && len(s.plain) < listLimit(int(s.width)) {
		// The commonest case: a new plain edge, with room for it.
		s.plain = s.plain[:len(s.plain)+1]
		copy(s.plain[i+1:], s.plain[i:])
		s.plain[i] = key
		return
	}
	if found {
		s.plain, weight = slices.Delete(s.plain, i, i+1), weight+unit
	}
	j, found := slices.BinarySearchFunc(s.listedWeighted(), key, compareKey)
	if found {
		weight += s.weighted.listed[j].Weight
		if weight != 0 && weight != unit {
			s.weighted.listed[j].Weight = weight
			return
		}
		s.weighted.listed = slices.Delete(s.weighted.listed, j, j+1)
	}
	switch weight {
	case 0:
	case unit:
		s.plain = slices.Insert(withRoom(s.plain), i, key)
	default:
		part := s.weightedPart()
		part.listed = slices.Insert(withRoom(part.listed), j, Entry{key, weight})
	}
	// A weighted entry takes four times the room of a plain key, and a weighted table twice.
	for len(s.plain)+2*len(s.listedWeighted()) > listLimit(int(s.width)) {
		s.addTable()
	}
}

// placeIn counts the keys below key. Its binary search has no branch to mispredict.
func placeIn(keys []uint32, key uint32) (place int) {
	size := len(keys)
	if size == 0 || keys[size-1] < key {
		return size
	}
	for ; size > 1; size -= size / 2 {
		place += size / 2 & int((int64(keys[place+size/2-1])-int64(key))>>63)
	}
	return place
}

func compareKey(entry Entry, key uint32) int { return cmp.Compare(entry.Key, key) }

// withRoom grows a full list by less than append would: there is one list for every hub.
func withRoom[T any](list []T) []T {
	if len(list) < cap(list) {
		return list
	}
	return resized(list, len(list)+listSlack(len(list)))[:len(list)]
}

// resized copies list into the smallest allocation of the given length.
func resized[T any](list []T, length int) []T {
	grown := slices.Grow([]T(nil), length)[:length]
	copy(grown, list)
	return grown
}

// addTable moves the densest listed level into a table.
func (s *L0) addTable() {
	level := len(s.cells) / int(s.width)
	s.cells = resized(s.cells, len(s.cells)+int(s.width))
	moved := func(entry Entry) bool {
		if levelOf(s.hash(entry.Key)) != level {
			return false
		}
		s.Update(entry.Key, entry.Weight)
		return true
	}
	if part := s.weighted; part != nil {
		if part.rest != nil {
			part.rest = resized(part.rest, len(s.cells))
		}
		part.listed = slices.Clone(slices.DeleteFunc(part.listed, moved))
	}
	// Half of the keys move, so a branch for each would be mispredicted as often as not.
	var room [128]uint32
	moving, kept, count := slices.Grow(room[:0], len(s.plain))[:len(s.plain)], 0, 0
	for _, key := range s.plain {
		stays := min(levelOf(s.hash(key))-level, 1)
		s.plain[kept], moving[count] = key, key
		kept, count = kept+stays, count+1-stays
	}
	s.plain = slices.Clone(s.plain[:kept])
	for _, key := range moving[:count] {
		s.Update(key, unit)
	}
}
