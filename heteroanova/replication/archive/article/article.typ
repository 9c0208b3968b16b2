// The article's look. `_text.py` and `_chapter.py` write the text, which calls these functions.
#let accent = rgb("#24507f")
#let muted = luma(85)
#let chapter = state("chapter", "")

#let article(title: "", authors: (), date: none, keywords: (), footer: "", body) = {
  set document(title: title, author: authors, date: date, keywords: keywords)
  set text(font: ("Libertinus Serif", "New Computer Modern Math", "DejaVu Sans Mono"), size: 10.5pt, lang: "en", region: "gb")
  set par(justify: true, leading: 0.6em, spacing: 0.95em)
  set page(
    paper: "a4",
    margin: (x: 22mm, top: 24mm, bottom: 24mm),
    header: context {
      let opens = query(heading.where(level: 1)).any(each => each.location().page() == here().page())
      if not opens { text(8.5pt, muted, chapter.get()) }
    },
    footer: context if here().page() > 1 { text(8.5pt, muted, footer + h(1fr) + counter(page).display()) },
  )
  show link: set text(accent)
  show raw: set text(size: 1.02em)
  show raw.where(block: true): set text(size: 6.8pt)
  show raw.where(block: true): set par(justify: false, leading: 0.55em)
  show regex("\b[0-9a-f]{12}\b"): set text(ligatures: false) // a fingerprint is read letter by letter
  show math.equation: it => {
    show "|": math.class.with("normal")
    it
  }
  show heading: set par(justify: false)
  show heading: set text(hyphenate: false)
  show heading: set block(above: 1.5em, below: 0.85em)
  show heading.where(level: 1): it => {
    pagebreak(weak: true)
    chapter.update(it.body)
    text(18pt, it)
  }
  show heading.where(level: 2): set text(13pt)
  show heading.where(level: 3): set text(11pt)
  show quote.where(block: true): it => block(inset: (left: 9pt, y: 2pt), stroke: (left: 1.5pt + accent), it.body)
  show quote.where(block: true): set block(above: 0.7em, below: 1.1em, breakable: false)
  show figure: set block(above: 1.3em, below: 1.3em)
  show figure.caption: it => block(width: 100%, sticky: it.kind == table, align(left, text(9.2pt, it.body)))
  show figure.where(kind: table): set figure.caption(position: top)
  show " ◄": "\u{a0}◄"
  set highlight(fill: rgb("#ffe69c"))
  set footnote.entry(gap: 0.4em)
  body
}

#let title-page(title, subtitle, lines, body) = {
  v(35mm)
  align(center, {
    set par(justify: false)
    text(26pt, weight: "bold", hyphenate: false, title)
    v(2mm)
    text(15pt, subtitle)
    v(10mm)
    text(12pt, lines.join(linebreak()))
  })
  v(1fr)
  body
  pagebreak()
  show outline.entry.where(level: 1): it => block(above: 1em, sticky: true, strong(it))
  outline(depth: 2, indent: 1.2em)
}

#let small(body) = text(0.9em, body)
#let files(names) = text(8pt, muted, hyphenate: false, names)
#let claim(body) = block(width: 100%, inset: (x: 9pt, y: 7pt), fill: luma(248), stroke: (left: 2pt + accent), breakable: false, body)
#let entry(body) = block(par(hanging-indent: 1.5em, justify: false, body))

// Only what fills much of a page may go on over the next.
#let is-long(body) = measure(body, width: 166mm).height > 120mm

// A page may end between two functions, but not within one.
#let listing(language, pieces) = context block(width: 100%, inset: (x: 5pt, y: 6pt), fill: luma(246), {
  for piece in pieces.map(piece => raw(piece, block: true, lang: language)) {
    block(spacing: 1.3em, breakable: is-long(piece), piece)
  }
})

// Rules as in a journal. The header repeats on each page, and no row is split.
#let ruled(scale, widths, aligns, header, ..cells) = context {
  let body = {
    set text(scale * 8.3pt, hyphenate: false)
    set par(justify: false, leading: 0.42em)
    set table.cell(breakable: false)
    table(
      columns: widths,
      align: (x, y) => aligns.at(x) + if y == 0 { bottom } else { top },
      inset: (x: 0.48em, y: 3.2pt),
      stroke: (x, y) => (top: if y > 1 { 0.2pt + luma(200) }),
      table.header(table.hline(stroke: 0.8pt), ..header, table.hline(stroke: 0.5pt)),
      ..cells,
      table.hline(stroke: 0.8pt),
    )
  }
  block(width: 100%, breakable: is-long(body), align(center, body))
}

#let exhibit(kind, anchor, listed, caption, body) = {
  show figure: set block(breakable: kind == table)
  figure(body, kind: kind, numbering: none, outlined: false, caption: [#metadata(listed)#label(anchor)#caption])
}

// At most the text's width, and short enough to leave room for its caption.
#let picture(path, alt) = layout(room => {
  let natural = measure(image(path))
  let scale = calc.min(0.78, room.width / natural.width, 205mm / natural.height)
  image(path, alt: alt, width: scale * natural.width)
})

#let list-of-exhibits() = context {
  set text(9pt)
  set par(justify: false)
  let rows = query(metadata).map(each => (
    link(each.location(), each.value.at(0)), each.value.at(1), str(each.location().page()),
  ))
  grid(columns: (auto, 1fr, auto), align: (left, left, right), column-gutter: 1em, row-gutter: 0.65em, ..rows.flatten())
}

// A section's link falls back to its chapter, for a run that lacks the section.
#let link-to(section, chapter, body) = context {
  link(label(if query(label(section)).len() > 0 { section } else { chapter }), body)
}
