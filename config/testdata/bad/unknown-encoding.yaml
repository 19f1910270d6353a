# no known encoding
input.encoding: klingon
