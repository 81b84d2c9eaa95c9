for (const image of document.querySelectorAll("img[data-picture]")) {
  image.src = document.getElementById(`picture-${image.dataset.picture}`).value;
}
