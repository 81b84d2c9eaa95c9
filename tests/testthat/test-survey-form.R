# Fills in the form in headless Chromium at the width of a phone, preferring the side whose first
# row is the smaller in sorted order. Returns what the page then held, and the file that it saved.
answered_in_browser <- function(page, query) {
  skip_on_cran()
  skip_if_not_installed("xml2")
  skip_if(!nzchar(Sys.which("chromium")), "Chromium is not installed")
  folder <- withr::local_tempdir()
  respondent <- r"(<script>
    const report = (id, text) => document.body.append(
      Object.assign(document.createElement("pre"), { id, textContent: text }));
    HTMLAnchorElement.prototype.click = function () {
      const request = new XMLHttpRequest();
      request.open("GET", this.href, false);
      request.send();
      report("saved", request.responseText);
    };
    document.body.style.width = "336px";
    document.querySelector("#welcome button").click();
    document.querySelector("#finish button").click();
    for (const question of document.querySelectorAll("fieldset")) {
      const cells = question.querySelectorAll("tr")[1].cells;
      const buttons = question.querySelectorAll("input");
      const last = question.querySelector(".scale") ? buttons.length - 1 : 1;
      buttons[cells[1].textContent < cells[2].textContent ? 0 : last].click();
    }
    const parts = Array.from(document.querySelectorAll("body, td, th, label"));
    report("overflows", parts.filter((part) => part.scrollWidth > part.clientWidth + 1).length);
    document.querySelector("#finish button").click();
  </script>)"
  file <- file.path(folder, "form.html")
  writeLines(c(readLines(page), respondent), file, useBytes = TRUE)
  shown <- system2("chromium", shQuote(c(
    "--headless", "--no-sandbox", "--disable-gpu", "--disable-background-networking",
    paste0("--user-data-dir=", folder), "--dump-dom", paste0("file://", file, "?", query)
  )), stdout = TRUE, stderr = FALSE, timeout = 120, env = paste0(c("HOME=", "TMPDIR="), folder))
  page <- xml2::read_html(paste(shown, collapse = "\n"), encoding = "UTF-8")
  texts <- function(path) xml2::xml_text(xml2::xml_find_all(page, path))
  # The first click on "Save" came before the answers, and must have saved nothing.
  expect_length(texts("//pre[@id='saved']"), 1)
  expect_identical(texts("//pre[@id='overflows']"), "0")
  list(texts = texts, file = saved_text(texts("//pre[@id='saved']")))
}

test_that("the form shows one block with labels as text, and saves answers that join", {
  hostile <- c("</script><script>document.write(1)</script>", "<img src=x onerror=alert(1)>")
  d <- quick_design(list(price = 1:4, note = hostile, Wwwwwwwwwwwwwwwwwwwwwwww = 1:2), 8, 2)
  page <- withr::local_tempfile(fileext = ".html")
  write_questionnaire(d, page, prompt = hostile[1], neither = "None", words = c(saved = "\"><b>"))
  visits <- lapply(c("block=2&id=P1", "block=1&id=P2"), answered_in_browser, page = page)
  expect_identical(visits[[1]]$texts("//h2"), "Block 2")
  expect_setequal(visits[[1]]$texts("//tr[th='note']/td"), hostile)
  expect_identical(visits[[1]]$texts("//*[@id='status']"), "\"><b>")
  expect_length(visits[[1]]$texts("//img | //b"), 0)
  long <- choice_data(d, vapply(visits, `[[`, "", "file"), numeric = "price")
  expect_identical(unique(paste(long$id, long$block)), c("P1 2", "P2 1"))
  expect_identical(long$price[long$choice], as.vector(tapply(long$price, long$chid, min)))
})

test_that("shuffled questions and swapped sides are saved in the design's terms", {
  d <- quick_design(list(price = 1:4, size = 1:2), 8)
  page <- withr::local_tempfile(fileext = ".html")
  for (scale in list(NULL, 6)) {
    write_questionnaire(d, page, scale = scale, shuffle = TRUE)
    # Chance is fixed high, which swaps the sides and reverses the order.
    writeLines(c(readLines(page), "<script>Math.random = () => 0.99;</script>"), page)
    saved <- utils::read.csv(answered_in_browser(page, "id=P1")$file)
    expect_identical(saved$question, 8:1)
    expect_identical(saved$sides_swapped, rep(1L, 8))
    side <- 1 + (d$first[8:1, 1] > d$second[8:1, 1])
    expect_equal(saved[[4]], if (is.null(scale)) side else c(2.5, -2.5)[side])
  }
})

test_that("overlapping rows are shaded on request", {
  d <- quick_design(4, 8, n_varying = 3)
  shaded <- function(...) sum(gregexpr("<tr style", pair_questionnaire(d, "html", ...))[[1]] > 0)
  expect_identical(c(shaded(), shaded(shade_overlap = TRUE)), c(0L, 8L))
})
