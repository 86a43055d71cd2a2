plugins {
    kotlin("jvm") version "2.3.20"
}

group = "nvdd"
version = "2.0.0"

repositories {
    mavenCentral()
}

dependencies {
    // Android has org.json already. An app for another JVM must add it.
    compileOnly("org.json:json:20250107")
}

kotlin {
    explicitApi()
}
