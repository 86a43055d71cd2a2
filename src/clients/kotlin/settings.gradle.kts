rootProject.name = "nvdd"
